/** The entries of a unit's look-up tables, the port through which the host loads them, and their settings. */

import { InputError, decodeField } from '../../../dsl/layout/index.js';
import { FP16 } from '../floats.js';
import type { LookupTable, Slope, Table, TableName } from '../operations.js';
import type { PrecisionName } from '../precisions.js';
import { LUT_INTERVALS, LeFunction, LutAccess, LutTable, lutIndexRanges, sdpRegisters } from '../registers/index.js';
import type { LookupCounts } from './lookup.js';
import { check, floatIn } from './settings.js';
import type { Settings } from './settings.js';

const { LUT_ADDR, LUT_TABLE_ID, LUT_ACCESS_TYPE } = sdpRegisters.S_LUT_ACCESS_CFG.fields;
const { LUT_DATA } = sdpRegisters.S_LUT_ACCESS_DATA.fields;

const tableName = (code: number): TableName => (code === LutTable.le ? 'le' : 'lo');

export class TableStore {
  private readonly entries = { le: new Int16Array(LUT_INTERVALS.le + 1), lo: new Int16Array(LUT_INTERVALS.lo + 1) };
  private readonly written = { le: new Set<number>(), lo: new Set<number>() };
  private table: TableName = 'le';
  private access: number = LutAccess.read;
  private address = 0;
  private changedAt = 0;

  /** Without `isBuilt`, only the address register exists. */
  constructor(private readonly isBuilt: boolean) {}

  /** The bits of an `S_LUT_*` register that are not simply stored. */
  read(name: string): number {
    if (name === 'S_LUT_ACCESS_CFG') return this.address;
    if (name !== 'S_LUT_ACCESS_DATA' || !this.isBuilt || this.access !== LutAccess.read) return 0;
    return (this.entries[this.table].at(this.advance()) ?? 0) & 0xffff;
  }

  /** Sees each write to an `S_LUT_*` register. */
  write(name: string, value: number, now: number): void {
    if (name === 'S_LUT_ACCESS_CFG') {
      this.address = decodeField(LUT_ADDR, value);
      this.table = tableName(decodeField(LUT_TABLE_ID, value));
      this.access = decodeField(LUT_ACCESS_TYPE, value);
      return;
    }
    this.changedAt = now;
    if (name !== 'S_LUT_ACCESS_DATA' || !this.isBuilt) return;
    const address = this.advance();
    if (this.access !== LutAccess.write || address > LUT_INTERVALS[this.table]) return;
    this.entries[this.table][address] = decodeField(LUT_DATA, value);
    this.written[this.table].add(address);
  }

  /** The table for a layer that could run from `readyAt` on. `bounds` come from registers that differ between units. */
  tableFor(
    unit: Settings<'SDP' | 'CDP'>,
    bounds: Record<TableName, Pick<Table, 'start' | 'end'>>,
    precision: PrecisionName,
    readyAt: number,
  ): LookupTable {
    if (this.changedAt > readyAt) {
      throw new InputError(`${unit.unit}.S_LUT_* was written while this layer, which uses the table, could be running`);
    }
    const { fields } = unit;
    const exponent = fields.LUT_LE_FUNCTION === LeFunction.exponent;
    const ranges = lutIndexRanges(unit.unit, precision);
    const table = (name: TableName, index: keyof typeof ranges): Table => {
      const [least, most] = ranges[index];
      const indexShift = fields[index];
      check(indexShift >= least && indexShift <= most, `this must be from ${least} to ${most}`, unit.cite(index));
      const slope = (side: 'UFLOW' | 'OFLOW'): Slope => {
        const prefix = `LUT_${name === 'le' ? 'LE' : 'LO'}_SLOPE_${side}` as const;
        const scale = unit.cite(`${prefix}_SCALE`);
        return { scale: precision === 'fp16' ? floatIn(scale, FP16) : scale.value, shift: fields[`${prefix}_SHIFT`] };
      };
      const entries = precision === 'fp16' ? new Uint16Array(this.entries[name]) : this.entries[name];
      return { ...bounds[name], entries, indexShift, under: slope('UFLOW'), over: slope('OFLOW') };
    };
    return {
      le: { ...table('le', exponent ? 'LUT_LE_INDEX_OFFSET' : 'LUT_LE_INDEX_SELECT'), exponent },
      lo: table('lo', 'LUT_LO_INDEX_SELECT'),
      priority: {
        under: tableName(fields.LUT_UFLOW_PRIORITY),
        over: tableName(fields.LUT_OFLOW_PRIORITY),
        hybrid: tableName(fields.LUT_HYBRID_PRIORITY),
      },
    };
  }

  /** Checks that each table that a layer turned to is written in full, and in fp16 with finite numbers. */
  checkWritten(unit: string, lut: LookupTable, counts: LookupCounts): void {
    for (const outcome of Object.keys(counts) as (keyof LookupCounts)[]) {
      const name = outcome === 'le' || outcome === 'lo' ? outcome : lut.priority[outcome];
      const [written, all] = [this.written[name].size, this.entries[name].length];
      const { entries } = lut[name];
      const special = entries instanceof Uint16Array ? entries.findIndex((half) => (half & 0x7fff) >= 0x7c00) : -1;
      if (counts[outcome] === 0 || (written === all && special < 0)) continue;
      const fault = written < all ? `only ${written} of its ${all} entries` : `no finite number for entry ${special}`;
      const loaded = `${unit}.S_LUT_ACCESS_DATA has been given ${fault}`;
      throw new InputError(`the layer uses the ${name.toUpperCase()} table, but ${loaded}`);
    }
  }

  private advance(): number {
    const { address } = this;
    this.address = (address + 1) % 2 ** LUT_ADDR.type.width;
    return address;
  }
}

/** The counts by the names of their registers' fields, less any prefix. */
export function lookupCounters(counts: LookupCounts): Record<`LUT_${LookupCounter}`, number> {
  const { le, lo, under, over, hybrid } = counts;
  return { LUT_LE_HIT: le, LUT_LO_HIT: lo, LUT_UFLOW: under, LUT_OFLOW: over, LUT_HYBRID: hybrid };
}

type LookupCounter = 'LE_HIT' | 'LO_HIT' | 'UFLOW' | 'OFLOW' | 'HYBRID';

/** Look-up tables: sampling a function into one, and the fields that describe one. */

import { FP16, FP32, toFp16 } from '../floats.js';
import type { LookupTable, Slope, Table, TableName } from '../operations.js';
import type { PrecisionName } from '../precisions.js';
import { LUT_INTERVALS, LeFunction, LutTable, prefixed } from '../registers/index.js';
import { ensure, floatField } from './job.js';
import type { Fields } from './job.js';

export interface Sampling {
  readonly start: number;
  /** Entries stand 2^indexShift apart. In an exponent table the first stands that far from `start`. */
  readonly indexShift: number;
}

const FLAT: Slope = { scale: 0, shift: 0 };
const LAST_INPUT = 2 ** 31 - 1;

/** Samples `f` in 16 bits, for layers of `precision`. Where the two tables overlap LO is used, and outside both the end entry of LE. */
export function tabulate(
  f: (x: number) => number,
  samplings: { readonly le: Sampling & { readonly exponent?: boolean }; readonly lo: Sampling },
  precision: PrecisionName = 'int8',
): LookupTable {
  const sample = (name: TableName, exponent: boolean): Table => {
    const { start, indexShift } = samplings[name];
    const inputAt = (i: number): number => start + (exponent ? 2 ** (i + indexShift) : i * 2 ** indexShift);
    const entryAt = (i: number): number => Math.max(-0x8000, Math.min(0x7fff, Math.round(f(inputAt(i)))));
    const indices = Array.from({ length: LUT_INTERVALS[name] + 1 }, (_, i) => i);
    const entries =
      precision === 'fp16' ? toFp16(indices.map((i) => f(inputAt(i)))) : Int16Array.from(indices, entryAt);
    const end = Math.min(inputAt(LUT_INTERVALS[name]), precision === 'fp16' ? Infinity : LAST_INPUT);
    return { entries, start, end, indexShift, under: FLAT, over: FLAT };
  };
  const { exponent = false } = samplings.le;
  return {
    le: { ...sample('le', exponent), exponent },
    lo: sample('lo', false),
    priority: { under: 'le', over: 'le', hybrid: 'lo' },
  };
}

export function checkTable({ le, lo }: LookupTable, precision: PrecisionName): void {
  const type = precision === 'fp16' ? Uint16Array : Int16Array;
  ensure(
    le.entries instanceof type && lo.entries instanceof type,
    `for ${precision}, a table's entries go in a ${type.name}`,
  );
}

/** The `S_LUT_*` fields, with start and end both as SDP takes them and as CDP does. */
export function tableFields({ le, lo, priority }: LookupTable): Fields<'SDP'> & Fields<'CDP'> {
  for (const [name, { entries }] of [
    ['le', le],
    ['lo', lo],
  ] as const) {
    const count = LUT_INTERVALS[name] + 1;
    ensure(entries.length === count, `the ${name.toUpperCase()} table needs ${count} entries, not ${entries.length}`);
  }
  return {
    LUT_LE_FUNCTION: le.exponent ? LeFunction.exponent : LeFunction.linear,
    [le.exponent ? 'LUT_LE_INDEX_OFFSET' : 'LUT_LE_INDEX_SELECT']: le.indexShift,
    LUT_LO_INDEX_SELECT: lo.indexShift,
    LUT_UFLOW_PRIORITY: LutTable[priority.under],
    LUT_OFLOW_PRIORITY: LutTable[priority.over],
    LUT_HYBRID_PRIORITY: LutTable[priority.hybrid],
    ...prefixed('LUT_LE_', rangeFields(le)),
    ...prefixed('LUT_LO_', rangeFields(lo)),
  };
}

function rangeFields(table: Table): Record<string, number> {
  const { under, over } = table;
  const isFloat = table.entries instanceof Uint16Array;
  const [start, end] = [table.start, table.end].map((bound) => (isFloat ? floatField(bound, FP32) : bound));
  const scaleOf = ({ scale }: Slope): number => (isFloat ? floatField(scale, FP16) : scale);
  return {
    START: start,
    START_LOW: start >>> 0,
    START_HIGH: isFloat ? 0 : Math.floor(start / 2 ** 32),
    END: end,
    END_LOW: end >>> 0,
    END_HIGH: isFloat ? 0 : Math.floor(end / 2 ** 32),
    SLOPE_UFLOW_SCALE: scaleOf(under),
    SLOPE_UFLOW_SHIFT: under.shift,
    SLOPE_OFLOW_SCALE: scaleOf(over),
    SLOPE_OFLOW_SHIFT: over.shift,
  };
}

/** Between a `Lut` and the `S_LUT_*` registers of its unit. */

import type { Bool, Like, SInt, Type, UInt } from '../../../../dsl/index.js';
import type { FieldSignals, StoredFields } from '../../../parts/register-file.js';
import { LeFunction, LutAccess, LutTable } from '../../registers/index.js';
import type { lutControl } from '../../registers/lut.js';
import type { Lut } from './lut.js';
import type { TableSettingsType } from './types.js';

type LutPorts = Pick<Lut<Type>, 'settings' | 'access' | 'address' | 'entry'>;
type TableName = 'LE' | 'LO';
type SlopeField = `LUT_${TableName}_SLOPE_${'UFLOW' | 'OFLOW'}_${'SCALE' | 'SHIFT'}`;

/** The part of a unit's registers that its table needs. */
interface LutRegisters {
  readonly layer: StoredFields<typeof lutControl> & Readonly<Record<SlopeField, SInt>>;
  readonly written: Pick<FieldSignals<typeof lutControl>, 'LUT_ADDR' | 'LUT_DATA'>;
  isWritten(register: keyof typeof lutControl): Bool;
  isRead(register: keyof typeof lutControl): Bool;
}

/** The options that `unitRegisters` needs, to read a table back. */
export function lutReads(lut: LutPorts): { reads: { LUT_ADDR: UInt }; lateReads: { LUT_DATA: SInt } } {
  return { reads: { LUT_ADDR: lut.address }, lateReads: { LUT_DATA: lut.entry } };
}

/** Drives a table's `settings` and `access`. `bounds` has START and END, which each unit stores in its own way. */
export function connectLut(
  lut: LutPorts,
  registers: LutRegisters,
  bounds: Readonly<Record<TableName, { start: SInt; end: SInt }>>,
): void {
  const { layer, written } = registers;
  const { le, indexOffset } = lut.settings;
  const table = (name: TableName): Like<TableSettingsType> => ({
    start: bounds[name].start.truncate(le.start.width),
    end: bounds[name].end,
    indexSelect: layer[`LUT_${name}_INDEX_SELECT`].truncate(le.indexSelect.width),
    under: { scale: layer[`LUT_${name}_SLOPE_UFLOW_SCALE`], shift: layer[`LUT_${name}_SLOPE_UFLOW_SHIFT`] },
    over: { scale: layer[`LUT_${name}_SLOPE_OFLOW_SCALE`], shift: layer[`LUT_${name}_SLOPE_OFLOW_SHIFT`] },
  });
  lut.settings.set({
    le: table('LE'),
    lo: table('LO'),
    isExponent: layer.LUT_LE_FUNCTION.eq(LeFunction.exponent),
    indexOffset: layer.LUT_LE_INDEX_OFFSET.truncate(indexOffset.width),
    prefersLo: {
      under: layer.LUT_UFLOW_PRIORITY.eq(LutTable.lo),
      over: layer.LUT_OFLOW_PRIORITY.eq(LutTable.lo),
      hybrid: layer.LUT_HYBRID_PRIORITY.eq(LutTable.lo),
    },
  });
  lut.access.set({
    setsAddress: registers.isWritten('S_LUT_ACCESS_CFG'),
    writesData: registers.isWritten('S_LUT_ACCESS_DATA'),
    readsData: registers.isRead('S_LUT_ACCESS_DATA'),
    newAddress: written.LUT_ADDR,
    newEntry: written.LUT_DATA,
    isLo: layer.LUT_TABLE_ID.eq(LutTable.lo),
    isWriteMode: layer.LUT_ACCESS_TYPE.eq(LutAccess.write),
  });
}

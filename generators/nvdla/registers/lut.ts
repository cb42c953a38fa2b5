/** The look-up table's registers that SDP and CDP share. They exist once, outside the groups. */

import { SInt, UInt, custom, register } from '../../../dsl/layout/index.js';
import { signed, unsigned } from './fields.js';

export const lutControl = {
  /** `LUT_ADDR` advances with each access to `LUT_DATA`. */
  S_LUT_ACCESS_CFG: register(0x08, {
    LUT_ADDR: custom(0, UInt(10)),
    LUT_TABLE_ID: unsigned(16, 1),
    LUT_ACCESS_TYPE: unsigned(17, 1),
  }),
  S_LUT_ACCESS_DATA: register(0x0c, { LUT_DATA: custom(0, SInt(16)) }),
  S_LUT_CFG: register(0x10, {
    LUT_LE_FUNCTION: unsigned(0, 1),
    LUT_UFLOW_PRIORITY: unsigned(4, 1),
    LUT_OFLOW_PRIORITY: unsigned(5, 1),
    LUT_HYBRID_PRIORITY: unsigned(6, 1),
  }),
  S_LUT_INFO: register(0x14, {
    LUT_LE_INDEX_OFFSET: signed(0, 8),
    LUT_LE_INDEX_SELECT: signed(8, 8),
    LUT_LO_INDEX_SELECT: signed(16, 8),
  }),
};

export const slopeScales = { SLOPE_UFLOW_SCALE: signed(0, 16), SLOPE_OFLOW_SCALE: signed(16, 16) };
export const slopeShifts = { SLOPE_UFLOW_SHIFT: signed(0, 5), SLOPE_OFLOW_SHIFT: signed(5, 5) };

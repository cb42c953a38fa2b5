import { Bool, UInt, readOnly, register, registerBlock } from '../../../dsl/layout/index.js';
import { cubePlace, cubeSize } from './cube.js';
import { counter, enable, flag, groupControl, precision, prefixed, ramType, signed, unsigned, word } from './fields.js';
import { lutControl, slopeScales, slopeShifts } from './lut.js';

/** CDP's read of its input. CDP learns the cube's size from here. */
export const cdpRdmaRegisters = registerBlock({
  ...groupControl,
  D_OP_ENABLE: register(0x08, enable),
  ...cubeSize(0x0c),
  ...cubePlace('SRC', 0x18),
  D_SRC_DMA_CFG: register(0x28, { SRC_RAM_TYPE: ramType }),
  D_SRC_COMPRESSION_EN: register(0x2c, { SRC_COMPRESSION_EN: readOnly(0, Bool) }),
  D_OPERATION_MODE: register(0x30, { OPERATION_MODE: readOnly(0, UInt(2)) }),
  D_DATA_FORMAT: register(0x34, { INPUT_DATA: unsigned(0, 2) }),
  D_PERF_ENABLE: register(0x38, { DMA_EN: flag(0) }),
  D_PERF_READ_STALL: register(0x3c, { PERF_READ_STALL: counter }),
  D_CYA: register(0x40, { CYA: word }),
});

/** The channel processor, which normalises across channels. A table's start and end are signed, in 38 bits. */
export const cdpRegisters = registerBlock({
  ...groupControl,
  ...lutControl,
  S_LUT_LE_START_LOW: register(0x18, { LUT_LE_START_LOW: word }),
  S_LUT_LE_START_HIGH: register(0x1c, { LUT_LE_START_HIGH: signed(0, 6) }),
  S_LUT_LE_END_LOW: register(0x20, { LUT_LE_END_LOW: word }),
  S_LUT_LE_END_HIGH: register(0x24, { LUT_LE_END_HIGH: signed(0, 6) }),
  S_LUT_LO_START_LOW: register(0x28, { LUT_LO_START_LOW: word }),
  S_LUT_LO_START_HIGH: register(0x2c, { LUT_LO_START_HIGH: signed(0, 6) }),
  S_LUT_LO_END_LOW: register(0x30, { LUT_LO_END_LOW: word }),
  S_LUT_LO_END_HIGH: register(0x34, { LUT_LO_END_HIGH: signed(0, 6) }),
  S_LUT_LE_SLOPE_SCALE: register(0x38, prefixed('LUT_LE_', slopeScales)),
  S_LUT_LE_SLOPE_SHIFT: register(0x3c, prefixed('LUT_LE_', slopeShifts)),
  S_LUT_LO_SLOPE_SCALE: register(0x40, prefixed('LUT_LO_', slopeScales)),
  S_LUT_LO_SLOPE_SHIFT: register(0x44, prefixed('LUT_LO_', slopeShifts)),

  D_OP_ENABLE: register(0x48, enable),
  D_FUNC_BYPASS: register(0x4c, { SQSUM_BYPASS: flag(0), MUL_BYPASS: flag(1) }),
  ...cubePlace('DST', 0x50),
  D_DST_DMA_CFG: register(0x60, { DST_RAM_TYPE: ramType }),
  D_DST_COMPRESSION_EN: register(0x64, { DST_COMPRESSION_EN: readOnly(0, Bool) }),
  D_DATA_FORMAT: register(0x68, { INPUT_DATA_TYPE: precision(0) }),
  D_NAN_FLUSH_TO_ZERO: register(0x6c, { NAN_TO_ZERO: flag(0) }),
  D_LRN_CFG: register(0x70, { NORMALZ_LEN: unsigned(0, 2) }),
  // For int8, only the low 8 bits of the input's offset count, and the low 25 of the output's.
  D_DATIN_OFFSET: register(0x74, { DATIN_OFFSET: signed(0, 16) }),
  D_DATIN_SCALE: register(0x78, { DATIN_SCALE: signed(0, 16, 1) }),
  D_DATIN_SHIFTER: register(0x7c, { DATIN_SHIFTER: unsigned(0, 5) }),
  D_DATOUT_OFFSET: register(0x80, { DATOUT_OFFSET: signed(0, 32) }),
  D_DATOUT_SCALE: register(0x84, { DATOUT_SCALE: signed(0, 16, 1) }),
  D_DATOUT_SHIFTER: register(0x88, { DATOUT_SHIFTER: unsigned(0, 6) }),

  D_NAN_INPUT_NUM: register(0x8c, { NAN_INPUT_NUM: counter }),
  D_INF_INPUT_NUM: register(0x90, { INF_INPUT_NUM: counter }),
  D_NAN_OUTPUT_NUM: register(0x94, { NAN_OUTPUT_NUM: counter }),
  D_OUT_SATURATION: register(0x98, { OUT_SATURATION: counter }),
  D_PERF_ENABLE: register(0x9c, { DMA_EN: flag(0), LUT_EN: flag(1) }),
  D_PERF_WRITE_STALL: register(0xa0, { PERF_WRITE_STALL: counter }),
  D_PERF_LUT_UFLOW: register(0xa4, { PERF_LUT_UFLOW: counter }),
  D_PERF_LUT_OFLOW: register(0xa8, { PERF_LUT_OFLOW: counter }),
  D_PERF_LUT_HYBRID: register(0xac, { PERF_LUT_HYBRID: counter }),
  D_PERF_LUT_LE_HIT: register(0xb0, { PERF_LUT_LE_HIT: counter }),
  D_PERF_LUT_LO_HIT: register(0xb4, { PERF_LUT_LO_HIT: counter }),
  D_CYA: register(0xb8, { CYA: word }),
});

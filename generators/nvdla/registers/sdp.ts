import { Bool, readOnly, register, registerBlock } from '../../../dsl/layout/index.js';
import { cubePlace, cubeSize } from './cube.js';
import { counter, enable, flag, groupControl, prefixed, ramType, signed, unsigned, word } from './fields.js';
import { lutControl, slopeScales, slopeShifts } from './lut.js';

const steps = {
  BYPASS: flag(0, 1),
  ALU_BYPASS: flag(1, 1),
  ALU_ALGO: unsigned(2, 2),
  MUL_BYPASS: flag(4, 1),
  MUL_PRELU: flag(5),
};
const alu = { ALU_SRC: unsigned(0, 1), ALU_SHIFT_VALUE: unsigned(8, 6) };
/** Only the low 6 bits of the shift count. */
const multiplier = { MUL_SRC: unsigned(0, 1), MUL_SHIFT_VALUE: unsigned(8, 8) };
const convertedOperand = { SRC: unsigned(0, 1), CVT_BYPASS: flag(1, 1) };

/** The single-point processor: the BS, BN and EW stages, the output converter, and the write of the result. */
export const sdpRegisters = registerBlock({
  ...groupControl,
  ...lutControl,
  S_LUT_LE_START: register(0x18, { LUT_LE_START: signed(0, 32) }),
  S_LUT_LE_END: register(0x1c, { LUT_LE_END: signed(0, 32) }),
  S_LUT_LO_START: register(0x20, { LUT_LO_START: signed(0, 32) }),
  S_LUT_LO_END: register(0x24, { LUT_LO_END: signed(0, 32) }),
  S_LUT_LE_SLOPE_SCALE: register(0x28, prefixed('LUT_LE_', slopeScales)),
  S_LUT_LE_SLOPE_SHIFT: register(0x2c, prefixed('LUT_LE_', slopeShifts)),
  S_LUT_LO_SLOPE_SCALE: register(0x30, prefixed('LUT_LO_', slopeScales)),
  S_LUT_LO_SLOPE_SHIFT: register(0x34, prefixed('LUT_LO_', slopeShifts)),

  D_OP_ENABLE: register(0x38, enable),
  ...cubeSize(0x3c),
  ...cubePlace('DST', 0x48),

  D_DP_BS_CFG: register(0x58, prefixed('BS_', { ...steps, MUL_PRELU: flag(5, 1), RELU_BYPASS: flag(6, 1) })),
  D_DP_BS_ALU_CFG: register(0x5c, prefixed('BS_', alu)),
  D_DP_BS_ALU_SRC_VALUE: register(0x60, { BS_ALU_OPERAND: signed(0, 16) }),
  D_DP_BS_MUL_CFG: register(0x64, prefixed('BS_', multiplier)),
  D_DP_BS_MUL_SRC_VALUE: register(0x68, { BS_MUL_OPERAND: signed(0, 16) }),

  D_DP_BN_CFG: register(0x6c, prefixed('BN_', { ...steps, RELU_BYPASS: flag(6, 1) })),
  D_DP_BN_ALU_CFG: register(0x70, prefixed('BN_', alu)),
  D_DP_BN_ALU_SRC_VALUE: register(0x74, { BN_ALU_OPERAND: signed(0, 16) }),
  D_DP_BN_MUL_CFG: register(0x78, prefixed('BN_', multiplier)),
  D_DP_BN_MUL_SRC_VALUE: register(0x7c, { BN_MUL_OPERAND: signed(0, 16) }),

  D_DP_EW_CFG: register(0x80, prefixed('EW_', { ...steps, LUT_BYPASS: flag(6, 1) })),
  D_DP_EW_ALU_CFG: register(0x84, prefixed('EW_ALU_', convertedOperand)),
  D_DP_EW_ALU_SRC_VALUE: register(0x88, { EW_ALU_OPERAND: signed(0, 32) }),
  D_DP_EW_ALU_CVT_OFFSET_VALUE: register(0x8c, { EW_ALU_CVT_OFFSET: signed(0, 32) }),
  D_DP_EW_ALU_CVT_SCALE_VALUE: register(0x90, { EW_ALU_CVT_SCALE: signed(0, 16) }),
  D_DP_EW_ALU_CVT_TRUNCATE_VALUE: register(0x94, { EW_ALU_CVT_TRUNCATE: unsigned(0, 6) }),
  D_DP_EW_MUL_CFG: register(0x98, prefixed('EW_MUL_', convertedOperand)),
  D_DP_EW_MUL_SRC_VALUE: register(0x9c, { EW_MUL_OPERAND: signed(0, 32) }),
  D_DP_EW_MUL_CVT_OFFSET_VALUE: register(0xa0, { EW_MUL_CVT_OFFSET: signed(0, 32) }),
  D_DP_EW_MUL_CVT_SCALE_VALUE: register(0xa4, { EW_MUL_CVT_SCALE: signed(0, 16) }),
  D_DP_EW_MUL_CVT_TRUNCATE_VALUE: register(0xa8, { EW_MUL_CVT_TRUNCATE: unsigned(0, 6) }),
  D_DP_EW_TRUNCATE_VALUE: register(0xac, { EW_TRUNCATE: unsigned(0, 10) }),

  D_FEATURE_MODE_CFG: register(0xb0, {
    FLYING_MODE: unsigned(0, 1),
    OUTPUT_DST: unsigned(1, 1),
    WINOGRAD: flag(2),
    NAN_TO_ZERO: flag(3),
    BATCH_NUMBER: unsigned(8, 5),
  }),
  D_DST_DMA_CFG: register(0xb4, { DST_RAM_TYPE: ramType }),
  D_DST_BATCH_STRIDE: register(0xb8, { DST_BATCH_STRIDE: word }),
  D_DATA_FORMAT: register(0xbc, { PROC_PRECISION: unsigned(0, 2), OUT_PRECISION: unsigned(2, 2) }),
  D_CVT_OFFSET: register(0xc0, { CVT_OFFSET: signed(0, 32) }),
  D_CVT_SCALE: register(0xc4, { CVT_SCALE: signed(0, 16) }),
  D_CVT_SHIFT: register(0xc8, { CVT_SHIFT: unsigned(0, 6) }),

  D_STATUS: register(0xcc, { STATUS_UNEQUAL: readOnly(0, Bool) }),
  D_STATUS_NAN_INPUT_NUM: register(0xd0, { STATUS_NAN_INPUT_NUM: counter }),
  D_STATUS_INF_INPUT_NUM: register(0xd4, { STATUS_INF_INPUT_NUM: counter }),
  D_STATUS_NAN_OUTPUT_NUM: register(0xd8, { STATUS_NAN_OUTPUT_NUM: counter }),
  D_PERF_ENABLE: register(0xdc, {
    PERF_DMA_EN: flag(0),
    PERF_LUT_EN: flag(1),
    PERF_SAT_EN: flag(2),
    PERF_NAN_INF_COUNT_EN: flag(3),
  }),
  D_PERF_WDMA_WRITE_STALL: register(0xe0, { WDMA_STALL: counter }),
  D_PERF_LUT_UFLOW: register(0xe4, { LUT_UFLOW: counter }),
  D_PERF_LUT_OFLOW: register(0xe8, { LUT_OFLOW: counter }),
  D_PERF_OUT_SATURATION: register(0xec, { OUT_SATURATION: counter }),
  D_PERF_LUT_HYBRID: register(0xf0, { LUT_HYBRID: counter }),
  D_PERF_LUT_LE_HIT: register(0xf4, { LUT_LE_HIT: counter }),
  D_PERF_LUT_LO_HIT: register(0xf8, { LUT_LO_HIT: counter }),
});

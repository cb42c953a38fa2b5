import { register, registerBlock } from '../../../dsl/layout/index.js';
import { cubePlace, cubeSize } from './cube.js';
import { counter, enable, flag, groupControl, precision, prefixed, ramType, unsigned, word } from './fields.js';

const operandStream = {
  DISABLE: flag(0, 1),
  DATA_USE: unsigned(1, 2),
  DATA_SIZE: unsigned(3, 1),
  DATA_MODE: unsigned(4, 1),
  RAM_TYPE: unsigned(5, 1),
};

/** SDP's reads: its input (MRDMA), and the operands of BS, BN and EW (BRDMA, NRDMA and ERDMA). */
export const sdpRdmaRegisters = registerBlock({
  ...groupControl,
  D_OP_ENABLE: register(0x08, enable),
  ...cubeSize(0x0c),
  ...cubePlace('SRC', 0x18),

  D_BRDMA_CFG: register(0x28, prefixed('BRDMA_', operandStream)),
  ...cubePlace('BS', 0x2c),
  D_BS_BATCH_STRIDE: register(0x3c, { BS_BATCH_STRIDE: word }),
  D_NRDMA_CFG: register(0x40, prefixed('NRDMA_', operandStream)),
  ...cubePlace('BN', 0x44),
  D_BN_BATCH_STRIDE: register(0x54, { BN_BATCH_STRIDE: word }),
  D_ERDMA_CFG: register(0x58, prefixed('ERDMA_', operandStream)),
  ...cubePlace('EW', 0x5c),
  D_EW_BATCH_STRIDE: register(0x6c, { EW_BATCH_STRIDE: word }),

  D_FEATURE_MODE_CFG: register(0x70, {
    FLYING_MODE: unsigned(0, 1),
    WINOGRAD: flag(1),
    IN_PRECISION: precision(2),
    PROC_PRECISION: precision(4),
    OUT_PRECISION: unsigned(6, 2),
    BATCH_NUMBER: unsigned(8, 5),
  }),
  D_SRC_DMA_CFG: register(0x74, { SRC_RAM_TYPE: ramType }),

  D_STATUS_NAN_INPUT_NUM: register(0x78, { STATUS_NAN_INPUT_NUM: counter }),
  D_STATUS_INF_INPUT_NUM: register(0x7c, { STATUS_INF_INPUT_NUM: counter }),
  D_PERF_ENABLE: register(0x80, { PERF_DMA_EN: flag(0), PERF_NAN_INF_COUNT_EN: flag(1) }),
  D_PERF_MRDMA_READ_STALL: register(0x84, { MRDMA_STALL: counter }),
  D_PERF_BRDMA_READ_STALL: register(0x88, { BRDMA_STALL: counter }),
  D_PERF_NRDMA_READ_STALL: register(0x8c, { NRDMA_STALL: counter }),
  D_PERF_ERDMA_READ_STALL: register(0x90, { ERDMA_STALL: counter }),
});

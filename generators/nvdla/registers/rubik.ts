import { register, registerBlock } from '../../../dsl/layout/index.js';
import { counter, enable, flag, groupControl, precision, ramType, size, unsigned, word } from './fields.js';

/** RBK, the Rubik engine, which rearranges a cube without changing a value. */
export const rubikRegisters = registerBlock({
  ...groupControl,
  D_OP_ENABLE: register(0x08, enable),
  D_MISC_CFG: register(0x0c, { RUBIK_MODE: unsigned(0, 2), IN_PRECISION: precision(8) }),
  D_DAIN_RAM_TYPE: register(0x10, { DATAIN_RAM_TYPE: ramType }),
  D_DATAIN_SIZE_0: register(0x14, { DATAIN_WIDTH: size(0), DATAIN_HEIGHT: size(16) }),
  D_DATAIN_SIZE_1: register(0x18, { DATAIN_CHANNEL: size(0) }),
  D_DAIN_ADDR_HIGH: register(0x1c, { DAIN_ADDR_HIGH: word }),
  D_DAIN_ADDR_LOW: register(0x20, { DAIN_ADDR_LOW: word }),
  D_DAIN_LINE_STRIDE: register(0x24, { DAIN_LINE_STRIDE: word }),
  D_DAIN_SURF_STRIDE: register(0x28, { DAIN_SURF_STRIDE: word }),
  D_DAIN_PLANAR_STRIDE: register(0x2c, { DAIN_PLANAR_STRIDE: word }),
  D_DAOUT_RAM_TYPE: register(0x30, { DATAOUT_RAM_TYPE: ramType }),
  D_DATAOUT_SIZE_1: register(0x34, { DATAOUT_CHANNEL: size(0) }),
  D_DAOUT_ADDR_HIGH: register(0x38, { DAOUT_ADDR_HIGH: word }),
  D_DAOUT_ADDR_LOW: register(0x3c, { DAOUT_ADDR_LOW: word }),
  D_DAOUT_LINE_STRIDE: register(0x40, { DAOUT_LINE_STRIDE: word }),
  D_CONTRACT_STRIDE_0: register(0x44, { CONTRACT_STRIDE_0: word }),
  D_CONTRACT_STRIDE_1: register(0x48, { CONTRACT_STRIDE_1: word }),
  D_DAOUT_SURF_STRIDE: register(0x4c, { DAOUT_SURF_STRIDE: word }),
  D_DAOUT_PLANAR_STRIDE: register(0x50, { DAOUT_PLANAR_STRIDE: word }),
  D_DECONV_STRIDE: register(0x54, { DECONV_X_STRIDE: unsigned(0, 5), DECONV_Y_STRIDE: unsigned(16, 5) }),
  D_PERF_ENABLE: register(0x58, { PERF_EN: flag(0) }),
  D_PERF_READ_STALL: register(0x5c, { RD_STALL_CNT: counter }),
  D_PERF_WRITE_STALL: register(0x60, { WR_STALL_CNT: counter }),
});

import { register, registerBlock } from '../../../dsl/layout/index.js';
import { batches, mode, outputSize, packing } from './convolution.js';
import { counter, enable, groupControl, size, unsigned, word } from './fields.js';

/** The convolution's accumulator. It hands its results to SDP, so its address and strides are unused. */
export const caccRegisters = registerBlock({
  ...groupControl,
  D_OP_ENABLE: register(0x08, enable),
  D_MISC_CFG: register(0x0c, mode),
  D_DATAOUT_SIZE_0: register(0x10, outputSize),
  D_DATAOUT_SIZE_1: register(0x14, { DATAOUT_CHANNEL: size(0) }),
  D_DATAOUT_ADDR: register(0x18, { DATAOUT_ADDR: word }),
  D_BATCH_NUMBER: register(0x1c, batches),
  D_LINE_STRIDE: register(0x20, { LINE_STRIDE: unsigned(0, 24) }),
  D_SURF_STRIDE: register(0x24, { SURF_STRIDE: unsigned(0, 24) }),
  D_DATAOUT_MAP: register(0x28, packing),
  D_CLIP_CFG: register(0x2c, { CLIP_TRUNCATE: unsigned(0, 5) }),
  D_OUT_SATURATION: register(0x30, { SAT_COUNT: counter }),
  D_CYA: register(0x34, { CYA: word }),
});

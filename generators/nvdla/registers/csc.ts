import { register, registerBlock } from '../../../dsl/layout/index.js';
import { banks, batches, extendedInputSize, modeAndReuse, outputSize } from './convolution.js';
import { enable, groupControl, signed, size, unsigned, word } from './fields.js';

/** The convolution's sequencer, which feeds the MAC array from the buffer. */
export const cscRegisters = registerBlock({
  ...groupControl,
  D_OP_ENABLE: register(0x08, enable),
  D_MISC_CFG: register(0x0c, modeAndReuse),
  D_DATAIN_FORMAT: register(0x10, { DATAIN_FORMAT: unsigned(0, 1) }),
  D_DATAIN_SIZE_EXT_0: register(0x14, extendedInputSize),
  D_DATAIN_SIZE_EXT_1: register(0x18, { DATAIN_CHANNEL_EXT: size(0) }),
  D_BATCH_NUMBER: register(0x1c, batches),
  D_POST_Y_EXTENSION: register(0x20, { Y_EXTENSION: unsigned(0, 2) }),
  D_ENTRY_PER_SLICE: register(0x24, { ENTRIES: unsigned(0, 14) }),
  D_WEIGHT_FORMAT: register(0x28, { WEIGHT_FORMAT: unsigned(0, 1) }),
  D_WEIGHT_SIZE_EXT_0: register(0x2c, { WEIGHT_WIDTH_EXT: unsigned(0, 5), WEIGHT_HEIGHT_EXT: unsigned(16, 5) }),
  D_WEIGHT_SIZE_EXT_1: register(0x30, { WEIGHT_CHANNEL_EXT: size(0), WEIGHT_KERNEL: size(16) }),
  D_WEIGHT_BYTES: register(0x34, { WEIGHT_BYTES: word }),
  D_WMB_BYTES: register(0x38, { WMB_BYTES: unsigned(0, 28) }),
  D_DATAOUT_SIZE_0: register(0x3c, outputSize),
  D_DATAOUT_SIZE_1: register(0x40, { DATAOUT_CHANNEL: size(0) }),
  D_ATOMICS: register(0x44, { ATOMICS: unsigned(0, 21, 1) }),
  D_RELEASE: register(0x48, { RLS_SLICES: unsigned(0, 12, 1) }),
  D_CONV_STRIDE_EXT: register(0x4c, { CONV_X_STRIDE_EXT: unsigned(0, 3), CONV_Y_STRIDE_EXT: unsigned(16, 3) }),
  D_DILATION_EXT: register(0x50, { X_DILATION_EXT: unsigned(0, 5), Y_DILATION_EXT: unsigned(16, 5) }),
  D_ZERO_PADDING: register(0x54, { PAD_LEFT: unsigned(0, 5), PAD_TOP: unsigned(16, 5) }),
  D_ZERO_PADDING_VALUE: register(0x58, { PAD_VALUE: signed(0, 16) }),
  D_BANK: register(0x5c, banks),
  D_PRA_CFG: register(0x60, { PRA_TRUNCATE: unsigned(0, 2) }),
  D_CYA: register(0x64, { CYA: word }),
});

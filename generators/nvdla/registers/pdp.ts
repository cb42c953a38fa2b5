import { register, registerBlock } from '../../../dsl/layout/index.js';
import { cubePlace, pooledCubeSize } from './cube.js';
import { counter, enable, flag, groupControl, prefixed, ramType, signed, unsigned, word } from './fields.js';

const stripWidths = { FIRST: unsigned(0, 10), LAST: unsigned(10, 10), MID: unsigned(20, 10) };

/** PDP's read of its input. */
export const pdpRdmaRegisters = registerBlock({
  ...groupControl,
  D_OP_ENABLE: register(0x08, enable),
  ...pooledCubeSize('IN', 0x0c),
  D_FLYING_MODE: register(0x18, { FLYING_MODE: unsigned(0, 1) }),
  ...cubePlace('SRC', 0x1c),
  D_SRC_RAM_CFG: register(0x2c, { SRC_RAM_TYPE: ramType }),
  D_DATA_FORMAT: register(0x30, { INPUT_DATA: unsigned(0, 2) }),
  D_OPERATION_MODE_CFG: register(0x34, { SPLIT_NUM: unsigned(0, 8) }),
  D_POOLING_KERNEL_CFG: register(0x38, { KERNEL_WIDTH: unsigned(0, 4), KERNEL_STRIDE_WIDTH: unsigned(4, 4) }),
  D_POOLING_PADDING_CFG: register(0x3c, { PAD_WIDTH: unsigned(0, 4) }),
  D_PARTIAL_WIDTH_IN: register(0x40, prefixed('PARTIAL_WIDTH_IN_', stripWidths)),
  D_PERF_ENABLE: register(0x44, { DMA_EN: flag(0) }),
  D_PERF_READ_STALL: register(0x48, { PERF_READ_STALL: counter }),
  D_CYA: register(0x4c, { CYA: word }),
});

/** The planar processor, which pools. Its own copy of the source's address and strides is unused. */
export const pdpRegisters = registerBlock({
  ...groupControl,
  D_OP_ENABLE: register(0x08, enable),
  ...pooledCubeSize('IN', 0x0c),
  ...pooledCubeSize('OUT', 0x18),
  D_OPERATION_MODE_CFG: register(0x24, {
    POOLING_METHOD: unsigned(0, 2),
    FLYING_MODE: unsigned(4, 1),
    SPLIT_NUM: unsigned(8, 8),
  }),
  D_NAN_FLUSH_TO_ZERO: register(0x28, { NAN_TO_ZERO: flag(0) }),
  D_PARTIAL_WIDTH_IN: register(0x2c, prefixed('PARTIAL_WIDTH_IN_', stripWidths)),
  D_PARTIAL_WIDTH_OUT: register(0x30, prefixed('PARTIAL_WIDTH_OUT_', stripWidths)),
  D_POOLING_KERNEL_CFG: register(0x34, {
    KERNEL_WIDTH: unsigned(0, 4),
    KERNEL_HEIGHT: unsigned(8, 4),
    KERNEL_STRIDE_WIDTH: unsigned(16, 4),
    KERNEL_STRIDE_HEIGHT: unsigned(20, 4),
  }),
  D_RECIP_KERNEL_WIDTH: register(0x38, { RECIP_KERNEL_WIDTH: unsigned(0, 17) }),
  D_RECIP_KERNEL_HEIGHT: register(0x3c, { RECIP_KERNEL_HEIGHT: unsigned(0, 17) }),
  D_POOLING_PADDING_CFG: register(0x40, {
    PAD_LEFT: unsigned(0, 3),
    PAD_TOP: unsigned(4, 3),
    PAD_RIGHT: unsigned(8, 3),
    PAD_BOTTOM: unsigned(12, 3),
  }),
  D_POOLING_PADDING_VALUE_1_CFG: register(0x44, { PAD_VALUE_1X: signed(0, 19) }),
  D_POOLING_PADDING_VALUE_2_CFG: register(0x48, { PAD_VALUE_2X: signed(0, 19) }),
  D_POOLING_PADDING_VALUE_3_CFG: register(0x4c, { PAD_VALUE_3X: signed(0, 19) }),
  D_POOLING_PADDING_VALUE_4_CFG: register(0x50, { PAD_VALUE_4X: signed(0, 19) }),
  D_POOLING_PADDING_VALUE_5_CFG: register(0x54, { PAD_VALUE_5X: signed(0, 19) }),
  D_POOLING_PADDING_VALUE_6_CFG: register(0x58, { PAD_VALUE_6X: signed(0, 19) }),
  D_POOLING_PADDING_VALUE_7_CFG: register(0x5c, { PAD_VALUE_7X: signed(0, 19) }),
  ...cubePlace('SRC', 0x60),
  ...cubePlace('DST', 0x70),
  D_DST_RAM_CFG: register(0x80, { DST_RAM_TYPE: ramType }),
  D_DATA_FORMAT: register(0x84, { INPUT_DATA: unsigned(0, 2) }),
  D_INF_INPUT_NUM: register(0x88, { INF_INPUT_NUM: counter }),
  D_NAN_INPUT_NUM: register(0x8c, { NAN_INPUT_NUM: counter }),
  D_NAN_OUTPUT_NUM: register(0x90, { NAN_OUTPUT_NUM: counter }),
  D_PERF_ENABLE: register(0x94, { DMA_EN: flag(0) }),
  D_PERF_WRITE_STALL: register(0x98, { PERF_WRITE_STALL: counter }),
  D_CYA: register(0x9c, { CYA: word }),
});

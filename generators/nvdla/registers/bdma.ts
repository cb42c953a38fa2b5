import { Bool, UInt, readOnly, register, registerBlock } from '../../../dsl/layout/index.js';
import { counter, flag, ramType, unsigned, word } from './fields.js';

/** Copies that can be queued or running at once. */
export const BDMA_SLOTS = 20;

/**
 * The bridge DMA. Its registers exist once: `EN` queues a copy of them, and a launch starts all that are queued.
 * Sizes and counts are stored minus one. NVIDIA's map repeats field names here, so these say what they hold.
 */
export const bdmaRegisters = registerBlock({
  CFG_SRC_ADDR_LOW: register(0x00, { SRC_ADDR_LOW: word }),
  CFG_SRC_ADDR_HIGH: register(0x04, { SRC_ADDR_HIGH: word }),
  CFG_DST_ADDR_LOW: register(0x08, { DST_ADDR_LOW: word }),
  CFG_DST_ADDR_HIGH: register(0x0c, { DST_ADDR_HIGH: word }),
  CFG_LINE: register(0x10, { LINE_ATOMS: unsigned(0, 13) }),
  CFG_CMD: register(0x14, { SRC_RAM_TYPE: ramType, DST_RAM_TYPE: unsigned(1, 1) }),
  CFG_LINE_REPEAT: register(0x18, { LINES: unsigned(0, 24) }),
  CFG_SRC_LINE: register(0x1c, { SRC_LINE_STRIDE: word }),
  CFG_DST_LINE: register(0x20, { DST_LINE_STRIDE: word }),
  CFG_SURF_REPEAT: register(0x24, { SURFACES: unsigned(0, 24) }),
  CFG_SRC_SURF: register(0x28, { SRC_SURF_STRIDE: word }),
  CFG_DST_SURF: register(0x2c, { DST_SURF_STRIDE: word }),
  // These three act whenever a 1 is written, and read back what was written last.
  CFG_OP: register(0x30, { EN: flag(0) }),
  CFG_LAUNCH0: register(0x34, { GRP0_LAUNCH: flag(0) }),
  CFG_LAUNCH1: register(0x38, { GRP1_LAUNCH: flag(0) }),
  CFG_STATUS: register(0x3c, { STALL_COUNT_EN: flag(0) }),
  STATUS: register(0x40, {
    FREE_SLOT: readOnly(0, UInt(8), BDMA_SLOTS),
    IDLE: readOnly(8, Bool, 1),
    GRP0_BUSY: readOnly(9, Bool),
    GRP1_BUSY: readOnly(10, Bool),
  }),
  STATUS_GRP0_READ_STALL: register(0x44, { GRP0_READ_STALL: counter }),
  STATUS_GRP0_WRITE_STALL: register(0x48, { GRP0_WRITE_STALL: counter }),
  STATUS_GRP1_READ_STALL: register(0x4c, { GRP1_READ_STALL: counter }),
  STATUS_GRP1_WRITE_STALL: register(0x50, { GRP1_WRITE_STALL: counter }),
});

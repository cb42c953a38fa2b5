import { register, registerBlock } from '../../../dsl/layout/index.js';
import { mode } from './convolution.js';
import { enable, groupControl } from './fields.js';

/** CMAC_A and CMAC_B, the two halves of the MAC array. */
export const cmacRegisters = registerBlock({
  ...groupControl,
  D_OP_ENABLE: register(0x08, enable),
  D_MISC_CFG: register(0x0c, mode),
});

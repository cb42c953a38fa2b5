/** The look-up table that SDP and CDP share. README.md shows how to use it. */

export { Lut } from './lut.js';
export { connectLut, lutReads } from './registers.js';
export { cdpLut, sdpLut } from './types.js';

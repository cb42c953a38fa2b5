/** What designs share. */

export { AsyncFifo } from './async-fifo.js';
export { Crossbar } from './crossbar.js';
export { MacArray, macArrayLatency } from './mac-array.js';
export { Arbiter, arbitrateByWeight } from './arbiter.js';
export * from './axi/index.js';
export { Fifo } from './fifo.js';
export { registerFile, registerPort } from './register-file.js';
export * from './float/index.js';
export { winogradInput, winogradOutput, type Additive } from './winograd.js';

/** The cells that an integrator replaces, and the ways to use them. */

export { ClockGate, gatedDomain } from './clock-gate.js';
export { tiledMacros } from './memory-macros.js';
export { Ram } from './ram.js';
export { ResetSynchronizer } from './reset-synchronizer.js';
export { synchronize, Synchronizer, type SynchronizerName } from './synchronizers.js';
export { TiledMemory } from './tiled-memory.js';

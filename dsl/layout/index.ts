export * from './errors.js';
export * from './packing.js';
export * from './registers.js';
export * from './types.js';

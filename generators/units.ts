import type { Unit } from '../sim/unit.js';

/** Every unit that ships with Burin, by its name. Each is loaded only when a command needs it. */
export const UNITS: Readonly<Record<string, () => Promise<Unit>>> = {
  // One line each, as in: name: async () => (await import('./name/unit.js')).default,
  nvdla: async () => (await import('./nvdla/unit.js')).default,
  ram: async () => (await import('./cells/units/ram.js')).default,
  tiled_memory: async () => (await import('./cells/units/tiled-memory.js')).default,
  synchronizer: async () => (await import('./cells/units/synchronizer.js')).default,
  reset_synchronizer: async () => (await import('./cells/units/reset-synchronizer.js')).default,
  clock_gate: async () => (await import('./cells/units/clock-gate.js')).default,
  fifo: async () => (await import('./parts/units/fifo.js')).default,
  arbiter: async () => (await import('./parts/units/arbiter.js')).default,
  axi_reader: async () => (await import('./parts/units/axi-reader.js')).default,
  axi_writer: async () => (await import('./parts/units/axi-writer.js')).default,
  async_fifo: async () => (await import('./parts/units/async-fifo.js')).default,
  crossbar: async () => (await import('./parts/units/crossbar.js')).default,
  mac_array: async () => (await import('./parts/units/mac-array.js')).default,
};

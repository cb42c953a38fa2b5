import { z } from 'zod';
import { defineUnit, type Testbench } from '../../../sim/index.js';
import { createModel } from '../model/memory.js';
import { parseRamName, RAM_LIMITS } from '../ram-names.js';
import { TiledMemory } from '../tiled-memory.js';
import { type MemoryPins, memoryWorkloads } from './memory-workloads.js';

function pinsOn(bench: Testbench<TiledMemory>): MemoryPins {
  const { dut } = bench;
  return {
    readClock: dut.readClock,
    readsOldWord: dut.rows.every(({ macros }) => macros.every((name) => parseRamName(name).ports === 'PDP')),
    setWrite: (enable, address, data) => bench.set(dut.write, { enable, address, data }),
    setRead: (enable, address) => bench.set(dut.read, { enable, address }),
    expectReadData: (word) => bench.expect(dut.readData, word),
  };
}

export default defineUnit({
  name: 'tiled_memory',
  description: 'A memory of any size, tiled onto RAM macros',
  schema: z.strictObject({
    depth: z.int().min(1).max(RAM_LIMITS.depth).describe('Words'),
    width: z.int().min(1).max(RAM_LIMITS.width).describe('Bits of a word'),
    macros: z.array(z.string()).optional().describe('The RAM macros that may be used; by default they are cut to size'),
    dualClock: z.boolean().default(false).describe('Reads have a clock of their own'),
  }),
  hardware: (spec) => new TiledMemory(spec),
  modelSource: new URL('../model/memory.js', import.meta.url),
  createModel,
  workloads: (spec) => memoryWorkloads(spec, pinsOn),
});

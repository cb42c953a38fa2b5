import { z } from 'zod';
import type { Bool } from '../../../dsl/index.js';
import { defineUnit, type Testbench } from '../../../sim/index.js';
import { createModel } from '../model/memory.js';
import { parseRamName, RAM_LIMITS, ramName } from '../ram-names.js';
import { Ram } from '../ram.js';
import { type MemoryPins, memoryWorkloads } from './memory-workloads.js';

function pinsOn(bench: Testbench<Ram>): MemoryPins {
  const { dut } = bench;
  const bitOf = (value: number | bigint, i: number): boolean => ((BigInt(value) >> BigInt(i)) & 1n) === 1n;
  const setBus = (pins: Bool[], value: number | bigint): void =>
    pins.forEach((pin, i) => bench.set(pin, bitOf(value, i)));
  return {
    readClock: dut.readClock,
    readsOldWord: dut.shape.ports === 'PDP',
    setWrite(enable, address, data) {
      bench.set(dut.WE, enable);
      setBus(dut.WADR, address);
      setBus(dut.WD, data);
    },
    setRead(enable, address) {
      bench.set(dut.RE, enable);
      setBus(dut.RADR, address);
    },
    expectReadData: (word) => dut.RD.forEach((pin, i) => bench.expect(pin, bitOf(word, i))),
  };
}

export default defineUnit({
  name: 'ram',
  description: 'A RAMDP or RAMPDP macro',
  schema: z.strictObject({
    ports: z.enum(['DP', 'PDP']).describe('DP has a clock for each port. PDP has one, and reads before it writes'),
    depth: z.int().min(1).max(RAM_LIMITS.depth).describe('Words'),
    width: z.int().min(1).max(RAM_LIMITS.width).describe('Bits of a word'),
    columnMux: z.int().min(1).max(RAM_LIMITS.columnMux).default(1).describe('Words in one row of the array'),
  }),
  specFamily: {
    examples: {
      RAMDP_32X32_GL_M1_E2: 'A dual-port RAM macro; any RAMDP_<depth>X<width>_GL_M<mux>_E2 is a spec',
      RAMPDP_256X64_GL_M2_D2: 'A pseudo-dual-port RAM macro; any RAMPDP_<depth>X<width>_GL_M<mux>_D2 is a spec',
    },
    parse: (name) => (/^RAM[A-Z]*_\d|^RAMP?DP/i.test(name) ? parseRamName(name) : undefined),
  },
  hardware: (shape) => new Ram({ name: ramName(shape) }),
  modelSource: new URL('../model/memory.js', import.meta.url),
  createModel,
  workloads: (shape) => memoryWorkloads(shape, pinsOn),
});

import { expect, test } from 'vitest';
import { Bits, elaborate, SInt, Struct, Vec } from '../../../dsl/index.js';
import { Fifo } from '../../../generators/parts/fifo.js';
import unit from '../../../generators/parts/units/fifo.js';
import { testModule } from '../../../sim/index.js';
import { runWorkloads } from './stream-units.js';

test.each([1, 2, 3, 4, 15, 16, 17, 31])('a FIFO of depth %i matches its model in every cycle', (depth) =>
  runWorkloads(unit, { width: 37, depth }, { stall: 30, seed: depth }),
);

test.each([3, 20])('a FIFO of depth %i carries structs', async (depth) => {
  const type = Struct({ tag: Bits(3), lanes: Vec(SInt(5), 3) });
  await testModule(new Fifo({ type, depth }), async (bench, dut) => {
    const items = Array.from({ length: 50 }, () => bench.draw(type));
    await Promise.all([bench.send(dut.in, items), bench.expectItems(dut.out, items, { stall: 60 })]);
  });
});

test('only a deep FIFO is a RAM', () => {
  const memories = (depth) => elaborate(new Fifo({ type: Bits(8), depth })).memories;
  expect(memories(15)).toEqual([]);
  expect(memories(16)).toMatchObject([{ depth: 16, width: 8 }]);
});

test('a depth of 0 is refused', () => {
  expect(() => elaborate(new Fifo({ type: Bits(8), depth: 0 }))).toThrow('1 or more, but is 0');
});

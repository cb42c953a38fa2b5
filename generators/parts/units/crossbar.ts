import { z } from 'zod';
import { Bits, range, type BitsType } from '../../../dsl/index.js';
import { defineUnit, type Testbench } from '../../../sim/index.js';
import { Crossbar } from '../crossbar.js';
import { createModel, type CrossbarModel } from '../model/crossbar.js';

/**
 * Sends an item for each entry of `destinations`, which has a list for each input, and checks all that arrives.
 * Returns the origins that each output saw.
 */
async function carry(
  bench: Testbench<Crossbar<BitsType>>,
  model: CrossbarModel,
  destinations: readonly (readonly number[])[],
  stall: number,
): Promise<number[][]> {
  const { dut, random } = bench;
  const sent = destinations.map((list, input) => {
    const items = list.map((destination) => ({ destination, item: random.bits(dut.params.type.width) }));
    for (const { destination, item } of items) model.send(input, destination, item);
    return bench.send(dut.in[input], items, { stall });
  });
  const received = dut.out.map(async (port, output) => {
    const origins: number[] = [];
    for (let left = model.countFor(output); left > 0; left--) {
      const [{ origin, item }] = await bench.receive(port, 1, { stall });
      bench.check(`the item from input ${origin} at output ${output}`, item, model.deliver(Number(origin), output));
      origins.push(Number(origin));
    }
    return origins;
  });
  const [origins] = await Promise.all([Promise.all(received), ...sent]);
  for (const port of dut.out) bench.expect(port.valid, false);
  return origins;
}

const BURST = 16;

export default defineUnit({
  name: 'crossbar',
  description: 'An N x M switch of streams, with an arbiter on each output',
  schema: z.strictObject({
    inputs: z.int().min(1).max(64).describe('Streams in'),
    outputs: z.int().min(1).max(64).describe('Streams out'),
    width: z.int().min(1).max(4096).default(32).describe('Bits of an item'),
    policy: z.enum(['roundRobin', 'priority']).default('roundRobin').describe('How an output chooses among inputs'),
  }),
  hardware: ({ width, ...shape }) => new Crossbar({ type: Bits(width), ...shape }),
  modelSource: new URL('../model/crossbar.js', import.meta.url),
  createModel,
  workloads: ({ inputs, outputs, policy }) => ({
    /** Every route in its turn, as many at a time as share no port. */
    async disjoint_routes(bench, model) {
      const ports = Math.max(inputs, outputs);
      for (const shift of range(ports)) {
        const start = bench.cycle;
        const targets = range(inputs).map((input) => (input + shift) % ports);
        await carry(
          bench,
          model,
          targets.map((target) => range(target < outputs ? BURST : 0).map(() => target)),
          0,
        );
        bench.check(`the cycles for ${BURST} items on each route`, bench.cycle - start, BURST);
      }
    },

    async one_busy_output(bench, model) {
      const output = bench.random.int(0, outputs - 1);
      const origins = await carry(
        bench,
        model,
        range(inputs).map(() => range(BURST).map(() => output)),
        0,
      );
      const turns = range(inputs * BURST).map((i) => (policy === 'priority' ? Math.floor(i / BURST) : i % inputs));
      bench.check('the order of inputs', origins[output], turns);
      bench.check('the cycles', bench.cycle, turns.length);
    },

    async random_traffic(bench, model) {
      const { random } = bench;
      for (const stall of [bench.stall, 50])
        await carry(
          bench,
          model,
          range(inputs).map(() => range(50).map(() => random.int(0, outputs - 1))),
          stall,
        );
    },
  }),
});

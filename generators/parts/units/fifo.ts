import { z } from 'zod';
import { Bits, type BitsType } from '../../../dsl/index.js';
import { defineUnit, type Testbench } from '../../../sim/index.js';
import { Fifo, SHALLOWEST_RAM } from '../fifo.js';
import { createModel, type FifoModel } from '../model/fifo.js';

/** For how many cycles each side is willing, and with what probability in each. */
interface Phase {
  readonly cycles: number;
  readonly push: number;
  readonly pop: number;
}

/** Checks every output in every cycle, so the latency and the rate too. */
async function play(bench: Testbench<Fifo<BitsType>>, model: FifoModel, phases: readonly Phase[]): Promise<void> {
  const { dut, random } = bench;
  const { type, depth } = dut.params;
  let offered: bigint | undefined;
  let hasJustPushed = false;
  for (const { cycles, push, pop } of phases) {
    for (let i = 0; i < cycles; i++) {
      if (random.chance(push)) offered ??= random.bits(type.width);
      const isWanted = random.chance(pop);
      bench.set(dut.in.valid, offered !== undefined);
      bench.set(dut.in.data, offered ?? random.bits(type.width));
      bench.set(dut.out.ready, isWanted);

      const hasItem = model.items.length > (depth >= SHALLOWEST_RAM && hasJustPushed ? 1 : 0);
      const hasRoom = !model.isFull() || (depth === 1 && isWanted);
      bench.expect(dut.count, model.items.length);
      bench.expect(dut.in.ready, hasRoom);
      bench.expect(dut.out.valid, hasItem);
      if (hasItem) bench.expect(dut.out.data, model.items[0]);

      if (hasItem && isWanted) model.pop();
      hasJustPushed = hasRoom && offered !== undefined;
      if (hasJustPushed) {
        model.push(offered!);
        offered = undefined;
      }
      await bench.tick();
    }
  }
}

export default defineUnit({
  name: 'fifo',
  description: 'A FIFO in one clock, of any depth',
  schema: z.strictObject({
    width: z.int().min(1).max(4096).describe('Bits of an item'),
    depth: z.int().min(1).max(65536).describe('Items that it holds'),
  }),
  hardware: ({ width, depth }) => new Fifo({ type: Bits(width), depth }),
  modelSource: new URL('../model/fifo.js', import.meta.url),
  createModel,
  workloads(spec) {
    const cycles = spec.depth + 4;
    const [fill, drain, flow] = [
      { push: 1, pop: 0 },
      { push: 0, pop: 1 },
      { push: 1, pop: 1 },
    ].map((sides) => ({ cycles, ...sides }));
    return {
      fill_and_drain: (bench, model) => play(bench, model, [fill, drain, fill, drain]),
      full_rate: (bench, model) => play(bench, model, [flow, fill, flow, drain]),

      random_traffic(bench, model) {
        const { random } = bench;
        const phase = (): Phase => ({
          cycles: random.int(10, 40 + cycles),
          push: random.fraction(),
          pop: random.fraction(),
        });
        return play(bench, model, Array.from({ length: 12 }, phase));
      },

      async reset_while_filled(bench, model) {
        await play(bench, model, [{ ...fill, cycles: bench.random.int(1, cycles) }]);
        bench.set(bench.dut.in.valid, false);
        await bench.reset();
        await play(bench, createModel(spec), [flow, drain]);
      },
    };
  },
});

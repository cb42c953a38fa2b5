import { z } from 'zod';
import { Bits, range, type BitsType } from '../../../dsl/index.js';
import { defineUnit, type Testbench, type Transfer } from '../../../sim/index.js';
import { AsyncFifo } from '../async-fifo.js';
import { type AsyncFifoModel, createModel } from '../model/async-fifo.js';

type Bench = Testbench<AsyncFifo<BitsType>>;

/** Longer than a pointer takes to cross. */
const CROSSING_CYCLES = 8;
const FULL_RATE_DEPTH = 8;

function drawItems(bench: Bench, model: AsyncFifoModel, count: number): bigint[] {
  const items = range(count).map(() => bench.random.bits(bench.dut.params.type.width));
  model.push(items);
  return items;
}

async function carry(bench: Bench, model: AsyncFifoModel, count: number, [writer, reader]: number[]): Promise<void> {
  await Promise.all([
    bench.send(bench.dut.in, drawItems(bench, model, count), { stall: writer }),
    bench.expectItems(bench.dut.out, model.pop(count), { stall: reader }),
  ]);
}

async function letPointersCross(bench: Bench): Promise<void> {
  for (const clock of [bench.dut.readClock, bench.dut.writeClock]) await bench.tick(CROSSING_CYCLES, clock);
}

const idleCycles = (transfers: readonly Transfer<BitsType>[]): number =>
  transfers[transfers.length - 1].cycle - transfers[0].cycle + 1 - transfers.length;

export default defineUnit({
  name: 'async_fifo',
  description: 'A FIFO between two unrelated clocks',
  schema: z.strictObject({
    width: z.int().min(1).max(4096).describe('Bits of an item'),
    depth: z.int().min(2).max(65536).describe('Items that it holds'),
  }),
  hardware: ({ width, depth }) => new AsyncFifo({ type: Bits(width), depth }),
  modelSource: new URL('../model/async-fifo.js', import.meta.url),
  createModel,
  workloads: ({ depth }) => ({
    async fill_and_drain(bench, model) {
      const { dut } = bench;
      for (let lap = 0; lap < 3; lap++) {
        await bench.send(dut.in, drawItems(bench, model, model.capacity));
        await letPointersCross(bench);
        bench.expect(dut.in.ready, false);
        await bench.expectItems(dut.out, model.pop(model.capacity));
        await bench.expectIdle(dut.out);
      }
    },

    async full_rate(bench, model) {
      const sides = [bench.monitor(bench.dut.in), bench.monitor(bench.dut.out)];
      await carry(bench, model, 200 + 2 * depth, [0, 0]);
      if (depth >= FULL_RATE_DEPTH) bench.check("the slower side's idle cycles", Math.min(...sides.map(idleCycles)), 0);
    },

    async random_bursts(bench, model) {
      const { random } = bench;
      for (let burst = 0; burst < 12; burst++)
        await carry(
          bench,
          model,
          random.int(1, 20 + 2 * depth),
          range(2).map(() => random.pick([0, 30, 80])),
        );
      await bench.expectIdle(bench.dut.out);
    },

    async reset_while_filled(bench, model) {
      await bench.send(
        bench.dut.in,
        range(bench.random.int(1, depth)).map(() => 1),
      );
      await letPointersCross(bench);
      await bench.reset();
      await bench.expectIdle(bench.dut.out);
      await carry(bench, model, 3 * depth, [bench.stall, bench.stall]);
    },
  }),
});

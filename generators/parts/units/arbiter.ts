import { z } from 'zod';
import { Bits, range, type BitsType } from '../../../dsl/index.js';
import { defineUnit, type Testbench } from '../../../sim/index.js';
import { Arbiter, WEIGHT_BITS } from '../arbiter.js';
import { type ArbiterModel, createModel } from '../model/arbiter.js';

interface Phase {
  readonly cycles: number;
  readonly weights: readonly number[];
  /** The probabilities that an idle input makes an offer, and that the output is ready. */
  readonly offer: number;
  readonly take: number;
}

/** Checks every output in every cycle. */
async function play(bench: Testbench<Arbiter<BitsType>>, model: ArbiterModel, phases: readonly Phase[]): Promise<void> {
  const { dut, random } = bench;
  const { width } = dut.params.type;
  const offers = dut.in.map((): bigint | undefined => undefined);
  let winner: number | undefined;
  for (const { cycles, weights, offer, take } of phases) {
    dut.weights.forEach((port, i) => bench.set(port, weights[i]));
    for (let cycle = 0; cycle < cycles; cycle++) {
      dut.in.forEach(({ valid, data }, i) => {
        if (random.chance(offer)) offers[i] ??= random.bits(width);
        bench.set(valid, offers[i] !== undefined);
        bench.set(data, offers[i] ?? random.bits(width));
      });
      const isTaken = random.chance(take);
      bench.set(dut.out.ready, isTaken);

      const requests = offers.map((item) => item !== undefined);
      winner ??= model.grant(requests, weights);
      bench.expect(dut.out.valid, winner !== undefined);
      dut.in.forEach(({ ready }, i) => requests[i] && bench.expect(ready, isTaken && i === winner));
      if (winner !== undefined) {
        bench.expect(dut.out.data, { index: winner, item: offers[winner]! });
        if (isTaken) offers[winner] = winner = undefined;
      }
      await bench.tick();
    }
  }
}

export default defineUnit({
  name: 'arbiter',
  description: 'Merges streams in turn, by priority or by weight',
  schema: z.strictObject({
    inputs: z.int().min(1).max(256).describe('Streams in'),
    width: z.int().min(1).max(4096).default(32).describe('Bits of an item'),
    policy: z
      .enum(['roundRobin', 'priority', 'weighted'])
      .default('roundRobin')
      .describe('How it chooses among inputs'),
  }),
  hardware: ({ width, inputs, policy }) => new Arbiter({ type: Bits(width), inputs, policy }),
  modelSource: new URL('../model/arbiter.js', import.meta.url),
  createModel: (spec) => createModel(spec),
  workloads: ({ inputs }) => ({
    all_compete(bench, model) {
      const weights = range(inputs).map((i) => (i === 1 ? 2 ** WEIGHT_BITS - 1 : i % 5));
      return play(bench, model, [{ cycles: 300 + 8 * inputs, weights, offer: 1, take: 1 }]);
    },

    random_traffic(bench, model) {
      const { random } = bench;
      const phases = range(20).map(() => ({
        cycles: random.int(5, 50),
        weights: range(inputs).map(() => random.size(0, 12)),
        offer: random.pick([0.5 / inputs, 0.5, 1]),
        take: random.pick([0.3, 0.8, 1]),
      }));
      return play(bench, model, phases);
    },
  }),
});

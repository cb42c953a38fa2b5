import { z } from 'zod';
import { range, SInt, Vec } from '../../../dsl/index.js';
import { defineUnit, type Testbench } from '../../../sim/index.js';
import { MacArray, macArrayLatency } from '../mac-array.js';
import { createModel, type MacArrayModel } from '../model/mac-array.js';

/** What one cycle offers. */
interface Cycle {
  readonly weights?: { readonly kernel: number; readonly values: readonly bigint[] };
  readonly features?: { readonly swap: boolean; readonly values: readonly bigint[] };
}

/** Checks `sums` in every cycle, so their latency too. An input that is not valid carries noise. */
async function play(bench: Testbench<MacArray>, model: MacArrayModel, cycles: readonly Cycle[]): Promise<void> {
  const { dut } = bench;
  const latency = macArrayLatency(dut.params);
  const expected: (bigint[] | undefined)[] = range(latency).map(() => undefined);
  for (const { weights, features } of [...cycles, ...range(latency + 1).map((): Cycle => ({}))]) {
    bench.set(dut.weights, { valid: !!weights, data: weights ?? bench.draw(dut.weights.data.type) });
    bench.set(dut.features, { valid: !!features, data: features ?? bench.draw(dut.features.data.type) });
    if (features?.swap) model.swap();
    if (weights) model.load(weights.kernel, weights.values);
    expected.push(features && model.multiply(features.values));

    const sums = expected.shift();
    bench.expect(dut.sums.valid, sums !== undefined);
    if (sums) bench.expect(dut.sums.data, sums);
    await bench.tick();
  }
}

export default defineUnit({
  name: 'mac_array',
  description: 'A weight-stationary array of multipliers, with a dot product for each kernel',
  schema: z.strictObject({
    channels: z.int().min(1).max(1024).describe('The length of a dot product'),
    kernels: z.int().min(1).max(256).describe('Dot products in each cycle'),
    bits: z.int().min(2).max(32).default(8).describe('Of each signed feature and weight'),
  }),
  hardware: (spec) => new MacArray(spec),
  modelSource: new URL('../model/mac-array.js', import.meta.url),
  createModel,
  workloads({ channels, kernels, bits }) {
    const vector = Vec(SInt(bits), channels);
    const loadAll = (values: () => readonly bigint[]): Cycle[] =>
      range(kernels).map((kernel) => ({ weights: { kernel, values: values() } }));

    return {
      extremes(bench, model) {
        const limit = 1n << BigInt(bits - 1);
        const corners = [-limit, limit - 1n, -1n, 0n].map((value) => range(channels).map(() => value));
        const cycles = corners.flatMap((weights) => [
          ...loadAll(() => weights),
          ...corners.map((values, i) => ({ features: { values, swap: i === 0 } })),
        ]);
        return play(bench, model, cycles);
      },

      /** Each set of weights loads while the one before it is in use. */
      never_pausing(bench, model) {
        const cycles = range(6).flatMap((set) =>
          loadAll(() => bench.draw(vector)).map((cycle, i) =>
            set === 0 ? cycle : { ...cycle, features: { values: bench.draw(vector), swap: i === 0 } },
          ),
        );
        return play(bench, model, cycles);
      },

      random_traffic(bench, model) {
        const { random } = bench;
        const traffic = range(300).map((i): Cycle => ({
          weights: random.chance() ? { kernel: random.int(0, kernels - 1), values: bench.draw(vector) } : undefined,
          features:
            i === 0 || random.chance(0.7)
              ? { swap: i === 0 || random.chance(0.15), values: bench.draw(vector) }
              : undefined,
        }));
        return play(bench, model, [...loadAll(() => bench.draw(vector)), ...traffic]);
      },
    };
  },
});

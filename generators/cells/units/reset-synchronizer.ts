import { z } from 'zod';
import { range } from '../../../dsl/index.js';
import { defineUnit, type Testbench } from '../../../sim/index.js';
import { createModel, type ResetInputs, type ResetSynchronizerModel } from '../model/reset-synchronizer.js';
import { ResetSynchronizer } from '../reset-synchronizer.js';

/** Each step changes one input between two edges, or lets an edge pass. */
type Step = keyof ResetInputs | 'edge';

async function play(
  bench: Testbench<ResetSynchronizer>,
  model: ResetSynchronizerModel,
  steps: readonly Step[],
): Promise<void> {
  const { dut } = bench;
  const inputs = { rawReset: true, testMode: false, directReset: false };
  bench.expect(dut.reset, model.apply(inputs));
  for (const step of steps) {
    if (step === 'edge') {
      await bench.tick();
      model.clock();
    } else {
      inputs[step] = !inputs[step];
      if (step === 'rawReset') bench.setReset(!inputs.rawReset);
      else bench.set(dut[step], inputs[step]);
    }
    bench.expect(dut.reset, model.apply(inputs));
  }
}

const WAIT: Step[] = range(5).map(() => 'edge');
const RANDOM_STEPS: Step[] = [...WAIT, ...WAIT, 'rawReset', 'testMode', 'directReset'];

export default defineUnit({
  name: 'reset_synchronizer',
  description: 'A reset that takes effect at once and ends on a clock edge, with a bypass for test',
  schema: z.strictObject({ stages: z.literal([2, 3]).default(3).describe('Clock edges until the reset ends') }),
  hardware: (spec) => new ResetSynchronizer(spec),
  modelSource: new URL('../model/reset-synchronizer.js', import.meta.url),
  createModel,
  workloads: () => ({
    short_and_long_resets: (bench, model) =>
      play(bench, model, [...WAIT, 'rawReset', 'rawReset', ...WAIT, 'rawReset', ...WAIT, 'rawReset', ...WAIT]),
    test_mode: (bench, model) =>
      play(bench, model, [
        ...WAIT,
        'testMode',
        'directReset',
        'rawReset',
        ...WAIT,
        'directReset',
        'rawReset',
        'testMode',
        ...WAIT,
      ]),
    random_changes: (bench, model) =>
      play(
        bench,
        model,
        range(1000).map(() => bench.random.pick(RANDOM_STEPS)),
      ),
  }),
});

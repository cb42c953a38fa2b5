import { z } from 'zod';
import { range } from '../../../dsl/index.js';
import { defineUnit, type Testbench } from '../../../sim/index.js';
import { createModel, type SynchronizerModel } from '../model/synchronizer.js';
import { Synchronizer, SYNCHRONIZERS, type SynchronizerName } from '../synchronizers.js';

const CELLS: Record<SynchronizerName, string> = {
  p_SSYNC2DO_C_PP: 'A two-stage synchronizer with an asynchronous clear',
  p_SSYNC3DO: 'A three-stage synchronizer',
  p_SSYNC3DO_C_PPP: 'A three-stage synchronizer with an asynchronous clear',
  p_SSYNC3DO_S_PPP: 'A three-stage synchronizer with an asynchronous set',
};

/** One cycle, with `q` checked on both sides of the edge. */
async function cycle(
  bench: Testbench<Synchronizer>,
  model: SynchronizerModel,
  d: boolean,
  isReset = false,
): Promise<void> {
  bench.set(bench.dut.d, d);
  bench.setReset(isReset);
  if (isReset) model.reset();
  bench.expect(bench.dut.q, model.q);
  await bench.tick();
  if (!isReset) model.clock(d);
  bench.expect(bench.dut.q, model.q);
}

export default defineUnit({
  name: 'synchronizer',
  description: 'A synchronizer cell',
  schema: z.strictObject({ cell: z.enum(Object.keys(CELLS) as SynchronizerName[]).describe("The cell's name") }),
  specFamily: { examples: CELLS, parse: (cell) => (Object.hasOwn(SYNCHRONIZERS, cell) ? { cell } : undefined) },
  hardware: (spec) => new Synchronizer(spec),
  modelSource: new URL('../model/synchronizer.js', import.meta.url),
  createModel,
  workloads: () => ({
    async pulses(bench, model) {
      for (const length of [6, 1, 2, 3, 6]) for (const i of range(2 * length)) await cycle(bench, model, i < length);
    },
    async random_levels(bench, model) {
      const { random } = bench;
      for (let i = 0; i < 500; i++) await cycle(bench, model, random.chance(), model.hasReset && random.chance(0.1));
    },
  }),
});

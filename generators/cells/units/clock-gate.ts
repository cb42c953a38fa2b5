import { z } from 'zod';
import { range } from '../../../dsl/index.js';
import { defineUnit, type Testbench } from '../../../sim/index.js';
import { ClockGate } from '../clock-gate.js';
import { createModel } from '../model/clock-gate.js';

const PINS = ['CP', 'E', 'TE'] as const;

/** Toggles one pin at a time, `CP` like any other, so that the enables also change in the middle of a pulse. */
async function toggle(
  bench: Testbench<ClockGate>,
  model: ReturnType<typeof createModel>,
  pins: readonly (typeof PINS)[number][],
): Promise<void> {
  const levels = { CP: false, E: false, TE: false };
  for (const pin of pins) {
    levels[pin] = !levels[pin];
    bench.set(bench.dut[pin], levels[pin]);
    bench.expect(bench.dut.Q, model(levels));
    await bench.tick();
  }
}

export default defineUnit({
  name: 'clock_gate',
  description: 'A clock gate',
  schema: z.strictObject({}),
  specFamily: {
    examples: { CKLNQD12: 'A clock gate with a test enable' },
    parse: (name) => (name === 'CKLNQD12' ? {} : undefined),
  },
  hardware: () => new ClockGate(),
  modelSource: new URL('../model/clock-gate.js', import.meta.url),
  createModel,
  workloads: () => ({
    // For each enable: a blocked pulse in which it rises, a whole pulse, one in which it falls, and a blocked one.
    late_enables: (bench, model) =>
      toggle(
        bench,
        model,
        (['E', 'TE'] as const).flatMap(
          (enable) => ['CP', enable, 'CP', 'CP', 'CP', 'CP', enable, 'CP', 'CP', 'CP'] as const,
        ),
      ),
    random_edges: (bench, model) =>
      toggle(
        bench,
        model,
        range(500).map(() => bench.random.pick(PINS)),
      ),
  }),
});

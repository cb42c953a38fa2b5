import { expect, test } from 'vitest';
import { Bits } from '../../../dsl/index.js';
import { Arbiter } from '../../../generators/parts/arbiter.js';
import unit from '../../../generators/parts/units/arbiter.js';
import { testModule } from '../../../sim/index.js';
import { runWorkloads } from './stream-units.js';

const cases = ['roundRobin', 'priority', 'weighted'].flatMap((policy) =>
  [1, 2, 5].map((inputs) => ({ policy, inputs })),
);

test.each(cases)('a $policy arbiter of $inputs matches its model in every cycle', (spec) =>
  runWorkloads(unit, { ...spec, width: 9 }, { stall: 30, seed: spec.inputs }),
);

test('a turn is as long as the weight, and a weight of 0 counts as 1', async () => {
  await testModule(new Arbiter({ type: Bits(1), inputs: 3, policy: 'weighted' }), async (bench, dut) => {
    [3, 0, 2].forEach((weight, i) => bench.set(dut.weights[i], weight));
    for (const { valid } of dut.in) bench.set(valid, true);
    const items = await bench.receive(dut.out, 12, { stall: 40 });
    expect(items.map(({ index }) => index).join('')).toBe('000122000122');
  });
});

/** `BURIN_SPECS=40` runs all the specs, which takes about a quarter of an hour. */

import { expect, test } from 'vitest';
import { randomWorkload, workloadKindsOf } from '../../../generators/nvdla/driver/index.js';
import nvdla from '../../../generators/nvdla/unit.js';
import { Random } from '../../../sim/random.js';
import { expectLintClean, LINTERS } from '../../support/lint.js';
import { describeWith } from '../../support/needs.js';
import { ALL_TRAITS, coveringSpecs, traitsOf } from './covering-specs.js';
import { play } from './system.js';

const specs = coveringSpecs();

test('the forty specs have every legal value and every pair of switches', () => {
  const covered = new Set(specs.flatMap(traitsOf));
  expect(ALL_TRAITS.filter((trait) => !covered.has(trait))).toEqual([]);
});

describeWith(LINTERS, 'any legal spec', () => {
  const chosen = specs.slice(0, Number(process.env.BURIN_SPECS ?? 5)).map((spec, index) => ({ spec, index }));

  test.each(chosen)('spec $index lints clean', ({ spec }) => {
    expectLintClean(nvdla.hardware(spec, { target: 'generic' }));
  });

  test.each(chosen)('spec $index passes a random workload of every kind', async ({ spec, index }) => {
    for (const [i, kind] of workloadKindsOf(spec).entries()) {
      const seed = 100 * index + i;
      const result = await play(spec, randomWorkload(spec, new Random(seed), kind), { stall: i % 2 ? 20 : 0, seed });
      expect(result.pass, JSON.stringify(spec)).toBe(true);
    }
  });
});

import { testModule } from 'burin';
import fc from 'fast-check';
import { test } from 'vitest';
import { expectLintClean, LINTERS } from '../../support/lint.js';
import { describeWith } from '../../support/needs.js';
import { Batch, compareWithModels, Plan, recipes, SEED } from './circuit.js';

const batchOf = (numRuns: number) =>
  new Batch({ plans: fc.sample(recipes, { seed: SEED, numRuns }).map((recipe) => new Plan(recipe)) });

describeWith(LINTERS, 'random circuits', () => {
  test('lint clean', () => expectLintClean(batchOf(200)));

  test.each([
    ['icarus', 200],
    ['verilator', 100],
  ] as const)('agree with arithmetic on BigInt under %s', async (simulator, count) => {
    await testModule(batchOf(count), (bench, dut) => compareWithModels(bench, dut, 30), { simulator });
  });
});

import { testModule } from 'burin';
import fc from 'fast-check';
import { test } from 'vitest';
import { Batch, compareWithModels, Plan, type Recipe, recipes, SEED } from './circuit.js';

async function agrees(recipe: Recipe) {
  const top = new Batch({ plans: [new Plan(recipe)] });
  await testModule(top, (bench, dut) => compareWithModels(bench, dut, 24), { simulator: 'builtin' });
}

test('random circuits agree with arithmetic on BigInt', () =>
  fc.assert(fc.asyncProperty(recipes, agrees), {
    seed: SEED,
    numRuns: Number(process.env.BURIN_CIRCUITS ?? 100),
    includeErrorInReport: true,
  }));

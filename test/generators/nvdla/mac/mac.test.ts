import { test } from 'vitest';
import { testModule } from '../../../../sim/index.js';
import { namedSpec } from '../specs.js';
import { BackEnd } from './back-end.js';
import { playLayers, SPECS } from './layers.js';

test.each(Object.entries(SPECS))('the MAC array and the accumulator are exact with %s', async (_, changes) => {
  const spec = namedSpec('nv_small', changes);
  await testModule(new BackEnd({ spec }), (bench, dut) => playLayers(bench, dut, spec.fp16 ? 300 : 60), {
    stall: 20,
    seed: 1,
  });
});

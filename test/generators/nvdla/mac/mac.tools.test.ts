import { test } from 'vitest';
import { testModule } from '../../../../sim/index.js';
import { expectLintClean, LINTERS } from '../../../support/lint.js';
import { describeWith } from '../../../support/needs.js';
import { namedSpec } from '../specs.js';
import { BackEnd } from './back-end.js';
import { playLayers, SPECS } from './layers.js';

describeWith(LINTERS, 'the MAC array and the accumulator with every mode', () => {
  const spec = namedSpec('nv_small', { ...SPECS.everything, macChannels: 16 });

  test('are clean Verilog', () => expectLintClean(new BackEnd({ spec })));

  test('let no X out, whatever kernels and positions a layer leaves unused', async () => {
    await testModule(new BackEnd({ spec }), (bench, dut) => playLayers(bench, dut, 12), { simulator: 'icarus' });
  });
});

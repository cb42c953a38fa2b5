import { test } from 'vitest';
import { expectLintClean, LINTERS } from '../../../support/lint.js';
import { describeWith } from '../../../support/needs.js';
import { Conversions, FORMATS, Operators } from './units.js';

describeWith(LINTERS, 'the floating-point operators', () => {
  test.each(['IEEE fp32', 'saturating fp17'])('are clean Verilog for %s', (name) => {
    expectLintClean(new Operators(FORMATS[name]));
    expectLintClean(new Conversions(FORMATS[name]));
  });
});

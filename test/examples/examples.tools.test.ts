import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { burin } from '../support/cli.js';
import { expectLintClean, LINTERS } from '../support/lint.js';
import { describeWith, ROOT } from '../support/needs.js';
import { simulate } from '../../flows/simulate.js';
import { resolveSpec } from '../../flows/spec/index.js';

const EXAMPLES = ['decimator', 'fir-filter', 'histogram'];

describeWith(LINTERS, 'the examples', () => {
  test.each(EXAMPLES)('%s lints clean, and passes with four states', async (name) => {
    const resolved = await resolveSpec(`${ROOT}examples/${name}.ts`);
    expectLintClean(resolved.unit.hardware(resolved.spec, { target: 'generic' }));
    for await (const result of simulate(resolved, { simulator: 'icarus', stall: 20 }))
      expect(result).toMatchObject({ pass: true });
  });
});

test.each(EXAMPLES)('%s passes the command in its heading', (name) => {
  const [, command] = /^ \* +burin (.*)$/m.exec(readFileSync(`${ROOT}examples/${name}.ts`, 'utf8'))!;
  expect(burin(ROOT, ...command.split(' '))).toMatchObject({ status: 0 });
});

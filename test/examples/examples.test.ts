import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { burin } from '../support/cli.js';
import { ROOT } from '../support/needs.js';
import { scratch } from '../support/scratch.js';

describe.each(readdirSync(join(ROOT, 'examples')).filter((file) => file.endsWith('.ts')))('examples/%s', (file) => {
  const spec = `examples/${file}`;

  test('generates, and that Verilog passes', () => {
    const out = join(scratch(), 'out');
    expect(burin(ROOT, 'gen', '--spec', spec, '--out', out)).toMatchObject({ status: 0 });
    expect(readdirSync(out)).toEqual(expect.arrayContaining(['manifest.json', 'model', 'rtl']));
    const run = burin(
      ROOT,
      'sim',
      '--spec',
      spec,
      '--rtl',
      join(out, 'rtl'),
      '--stall',
      '30',
      '--random',
      '6',
      '--json',
    );
    expect(run.lines.map(({ pass, error }) => error ?? pass)).toEqual(Array(6).fill(true));
  });
});

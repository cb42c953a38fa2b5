import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { expect, test } from 'vitest';
import { ROOT } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { node } from '../support/standalone.js';

const PROGRAMS = { burin: 'bin/burin.js', vitest: 'node_modules/vitest/vitest.mjs' };

/** The figures of a run depend on the machine and on the bench's random draws. */
const withoutFigures = (text: string) =>
  text.replace(/^(PASS|FAIL| +mismatch).*/gm, (line) => line.replace(/[\d.]+/g, '#'));

test('the tutorial works as written', () => {
  const folder = scratch({ 'package.json': '{ "type": "module" }' });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/burin'), 'junction');
  symlinkSync(join(ROOT, 'node_modules/vitest'), join(folder, 'node_modules/vitest'), 'junction');
  const hardware = join(folder, 'moving-average.ts');
  let intact: string | undefined;
  const exitCodes: (number | null)[] = [];

  const follow: Record<string, (lines: string[]) => void> = {
    sh() {},
    ts: (lines) => writeFileSync(join(folder, lines[0].slice('// '.length)), lines.join('\n')),
    verilog: (lines) =>
      expect(readFileSync(join(folder, 'out/rtl/moving_average.v'), 'utf8')).toContain(lines.join('\n')),
    diff([removed, added]) {
      intact = readFileSync(hardware, 'utf8');
      expect(intact).toContain(removed.slice(1));
      writeFileSync(hardware, intact.replace(removed.slice(1), added.slice(1)));
    },
    console([command, ...output]) {
      const [program, ...args] = command.replace('$ npx ', '').split(' ');
      const { status, stdout, stderr } = node([join(ROOT, PROGRAMS[program]), ...args], folder);
      expect(withoutFigures(stripVTControlCharacters(stdout + stderr))).toContain(withoutFigures(output.join('\n')));
      exitCodes.push(status);
      // The reader undoes each mistake after seeing what it does.
      if (intact) writeFileSync(hardware, intact);
    },
  };

  const text = readFileSync(join(ROOT, 'docs/tutorial.md'), 'utf8');
  for (const [, language, body] of text.matchAll(/^```(\w+)\n(.*?)\n```$/gms)) follow[language](body.split('\n'));
  expect(exitCodes).toEqual([0, 0, 2, 1, 0]);
});

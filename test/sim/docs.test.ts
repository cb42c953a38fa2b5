import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/needs.js';
import { scratchFolder } from './support.js';

const folder = scratchFolder();
const [moduleTest, unit] = [
  ...readFileSync(join(ROOT, 'docs/simulation.md'), 'utf8').matchAll(/```ts\n([^]*?)```/g),
].map(([, code]) => code);

function sim(name: string, source: string) {
  writeFileSync(join(folder, name), source);
  const args = [join(ROOT, 'bin/burin.js'), 'sim', '--spec', name, '--json'];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: folder, encoding: 'utf8' });
  return { status, output: stdout + stderr };
}

test('the unit in docs/simulation.md passes, and fails once its hardware is wrong', () => {
  expect(sim('adder.ts', unit)).toMatchObject({ status: 0, output: expect.stringContaining('"pass":true') });
  expect(sim('wrong.ts', unit.replace('add(this.b)', 'add(this.a)'))).toMatchObject({
    status: 1,
    output: expect.stringMatching(/cycle \d+: sum is \d+, expected \d+/),
  });
});

test('the module test in docs/simulation.md passes', () => {
  const runner =
    'const test = (name: string, run: () => Promise<unknown>) => run().then(() => console.log(name, "passed"));';
  const source = `${moduleTest.replace("import { test } from 'vitest';", runner)}\nexport { default } from './adder.js';`;
  writeFileSync(join(folder, 'adder.ts'), unit);
  expect(sim('doubler.ts', source)).toMatchObject({ status: 0, output: expect.stringContaining('doubles passed') });
});

import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { burin } from '../support/cli.js';
import { ROOT } from '../support/needs.js';
import { filesIn, scratch } from '../support/scratch.js';
import { compileModels, node } from '../support/standalone.js';

const SOURCES = filesIn(join(ROOT, 'test/cli/my units'));
const SCALER = SOURCES['scaler.ts'];
const lineOf = (text: string) => SCALER.slice(0, SCALER.indexOf(text)).split('\n').length;

test('a unit in a folder with no packages is generated, simulated and, once its RTL is spoiled, failed', () => {
  const folder = scratch({ ...SOURCES, 'wide.json': '{ "extends": "scaler.ts", "parameters": { "width": 12 } }' });
  const spec = ['--spec', 'wide.json', '--set', 'gain=2'];
  expect(node([join(ROOT, 'bin/gen.js'), ...spec], folder)).toMatchObject({ status: 0, stderr: '' });

  const tree = filesIn(join(folder, 'out/wide'));
  expect(JSON.parse(tree['manifest.json'])).toMatchObject({
    formatVersion: 1,
    unit: 'scaler',
    top: 'scaler',
    spec: { width: 12, gain: 2 },
    clocks: [{ clock: 'clk', reset: 'rst_n' }],
    rams: [],
  });
  expect(tree['rtl/files.f']).toBe('scaler.v\n');
  expect(tree['rtl/scaler.v']).toMatch(/reg +\[14:0\] product;/);
  expect(tree['model/unit/scaler.ts']).not.toMatch(/Module|zod|\bany\b/);

  compileModels(folder, 'out/wide/model');
  const script = `import { createModel } from './out/wide/model/dist/index.js'; console.log(String(createModel()(4000)))`;
  expect(node(['--input-type=module', '-e', script], folder).stdout).toBe('8001\n');

  const simulate = () => burin(folder, 'sim', ...spec, '--rtl', 'out/wide/rtl', '--json');
  expect(simulate()).toMatchObject({ status: 0, lines: [{ name: 'samples', pass: true, cycles: 20 }] });
  const verilog = join(folder, 'out/wide/rtl/scaler.v');
  writeFileSync(verilog, readFileSync(verilog, 'utf8').replace("15'd1", "15'd2"));
  expect(simulate()).toMatchObject({ status: 1, lines: [{ pass: false, failure: 'mismatch' }] });
});

test('a model that needs the hardware is left out, with a warning', () => {
  const folder = scratch({ ...SOURCES, 'scaler.ts': SCALER.replace('range(gain)', '[Scaler.length]') });
  const { status, stderr } = burin(folder, 'gen', '--spec', 'scaler.ts');
  expect(status).toBe(0);
  expect(stderr).toContain(
    `model/ was left out, because the golden model cannot stand alone: scaler.ts:${lineOf('extends Module')}: Module`,
  );
  expect(['rtl', 'model'].map((name) => existsSync(join(folder, 'out/scaler', name)))).toEqual([true, false]);
});

test.each([
  ['a syntax error', 'this.scaled.set(product);', 'this.scaled.set(product;', "')' expected"],
  ['a missing file', './offset.js', './ofset.js', 'cannot find ./ofset.js'],
  ['a missing export', 'import { offset }', 'import { ofset as offset }', 'ofset'],
  ['a slip in build()', 'this.scaled.set', 'this.scald.set', 'TypeError'],
  ['lost bits', '.add(offset)', '.add(1 << 20)', 'LOST BITS'],
])("%s is reported at the user's line", (_, right, wrong, cause) => {
  const folder = scratch({ ...SOURCES, 'scaler.ts': SCALER.replace(right, wrong) });
  const { status, stderr } = burin(folder, 'gen', '--spec', 'scaler.ts');
  expect(stderr).toMatch(new RegExp(`scaler.ts:${lineOf(right)}\\b`));
  expect(stderr).toContain(cause);
  expect(stderr).not.toContain('dist/');
  expect([status, existsSync(join(folder, 'out'))]).toEqual([2, false]);
});

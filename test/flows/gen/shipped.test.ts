import { join } from 'node:path';
import { expect, test } from 'vitest';
import { copyModel } from '../../../flows/gen/model/copy.js';
import { requestFor } from '../../../flows/gen/model/request.js';
import { listSpecs, resolveSpec } from '../../../flows/spec/index.js';
import { type Command, writeTrace } from '../../../sim/trace/index.js';
import { burin } from '../../support/cli.js';
import { scratch } from '../../support/scratch.js';
import { compileModels, node } from '../../support/standalone.js';

async function modelFiles(name: string, ...set: string[]) {
  const copy = copyModel(requestFor(await resolveSpec(name, { set })));
  expect(copy.obstacle, name).toBeUndefined();
  return copy.files.map(({ path, text }) => [`${name}/${path}`, text]);
}

test(`every unit's model compiles alone, and NVDLA's answers as "burin model" does`, async () => {
  const oneSpecEach = new Map((await listSpecs()).map(({ unit, name }) => [unit, name])).set('nvdla', 'nv_small');
  const files = Object.fromEntries(
    (await Promise.all([...oneSpecEach.values()].map((name) => modelFiles(name)))).flat(),
  );
  // One compilation for all of them, since most of its time goes to Node's types.
  const { compilerOptions } = JSON.parse(files['nv_small/tsconfig.json']);
  const folder = scratch({
    ...files,
    'tsconfig.json': JSON.stringify({ compilerOptions }),
    'package.json': '{ "type": "module" }',
  });
  compileModels(folder, '.');

  const { unit, spec } = await resolveSpec('nv_small');
  const [{ commands }] = unit.workloads(spec);
  const save = (name: string, ...more: Command[]) =>
    writeTrace({ name, commands: [...commands, ...more] }, join(folder, name));
  const traces = [
    save('good'),
    save('crc', { kind: 'checkCrc', range: { memory: 'primary', address: 0n, size: 4 }, crc: 0 }),
    save('hang', { kind: 'await', interrupt: 'PDP_1' }),
    'absent.cfg',
  ];
  const standalone = (...args: string[]) => node(['dist/nv_small/main.js', ...args], folder);
  expect(traces.map((trace) => standalone(trace).status)).toEqual([0, 1, 1, 2]);

  const { lines, ...output } = burin(folder, 'model', '--spec', 'nv_small', '--json', ...traces);
  expect(lines.map(({ name, pass, failure }) => [name, pass, failure])).toEqual([
    ['good', true, undefined],
    ['crc', false, 'crc'],
    ['hang', false, 'hang'],
    ['absent', false, undefined],
  ]);
  expect(standalone('--json', ...traces)).toEqual(output);
});

test('the code of an engine that the spec lacks is left out', async () => {
  const hasCdp = async (set: string) => (await modelFiles('nv_small', set)).join().includes('function normalise(');
  expect([await hasCdp('cdp=true'), await hasCdp('cdp=false')]).toEqual([true, false]);
});

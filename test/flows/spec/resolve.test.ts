import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { InputError } from '../../../dsl/layout/index.js';
import { listSpecs, resolveSpec } from '../../../flows/spec/index.js';
import { scratch } from '../../support/scratch.js';

const engine = {
  name: 'engine',
  description: 'An engine',
  schema: z
    .object({
      lanes: z.int().min(1).max(64),
      bus: z.object({ width: z.literal([32, 64]).default(32), burst: z.int().default(1) }).prefault({}),
      cache: z.union([z.literal(false), z.object({ ways: z.int().max(8) })]).default(false),
      mode: z.enum(['fast', 'small']).default('fast'),
      label: z.string().default(''),
      taps: z.array(z.int()).default([]),
    })
    .refine(({ lanes, bus }) => lanes <= bus.width, { path: ['lanes'], error: 'must not exceed bus.width' }),
  specFormats: { '.lanes': (text: string) => ({ lanes: Number(/\d+$/.exec(text)) }) },
  resolveAlias: (key: string, value: unknown) =>
    ({ WIDE: { 'bus.width': value ? 64 : 32 }, LANE_COUNT: { lanes: value } })[key],
  specFamily: {
    examples: { ENGINE_X2: 'Two lanes' },
    parse: (name: string) => (/^ENGINE_X\d+$/.test(name) ? { lanes: Number(name.slice(8)) } : undefined),
  },
};
const CONFIGS = {
  'configs/engine_small.json':
    '{ "formatVersion": 1, "unit": "engine", "description": "Small", "parameters": { "lanes": 4, "bus": { "burst": 2 } } }',
  'configs/engine_large.json': '{ "extends": "engine_small", "parameters": { "bus": { "width": 64 } } }',
};
const SMALL = { lanes: 4, bus: { width: 32, burst: 2 }, cache: false, mode: 'fast', label: '', taps: [] };

const catalogueIn = (folder: string) => ({ units: { engine: async () => engine }, configs: join(folder, 'configs') });

function resolve(reference: string, files = {}, ...set: string[]) {
  const folder = scratch({ ...CONFIGS, ...files });
  return resolveSpec(reference.includes('.') ? join(folder, reference) : reference, {
    set,
    catalogue: catalogueIn(folder),
  });
}
const fromJson = (text: string) => resolve('my.json', { 'my.json': text });
const withParameters = (text: string) => fromJson(`{\n"extends": "engine_small",\n"parameters": {\n${text}\n}}`);

describe('a spec may be', () => {
  test('named, and merged key by key with the one it extends', async () => {
    expect(await resolve('engine_small')).toEqual({ name: 'engine_small', unit: engine, spec: SMALL });
    expect(await resolve('ENGINE_LARGE')).toMatchObject({
      name: 'engine_large',
      spec: { bus: { width: 64, burst: 2 } },
    });
  });

  test('any member of a family', async () => {
    expect(await resolve('ENGINE_X7')).toMatchObject({ name: 'ENGINE_X7', spec: { lanes: 7 } });
  });

  test('a file that extends others by paths from itself, in any format', async () => {
    const files = { 'a.json': '{"extends": "sub/b.json"}', 'sub/b.json': '{"extends": "c.lanes"}', 'sub/c.lanes': '9' };
    expect(await resolve('a.json', files)).toMatchObject({ name: 'a', spec: { lanes: 9 } });
  });

  test('JSON as people write it', async () => {
    const text =
      '\uFEFF// mine\r\n{ "$schema": "x", "Unit": "ENGINE", /* 0x */ "parameters": { "LANES": 0x10, "mode": "Small", "label": "0x1", }, }';
    const { spec } = await resolve('my.json', { 'my.json': Buffer.from(text, 'utf16le') });
    expect(spec).toMatchObject({ lanes: 16, mode: 'small', label: '0x1' });
  });
});

test('--set takes paths, aliases and values of every kind, and the last one wins', async () => {
  const set = ['lanes=1', 'lanes=0x28', 'WIDE=TRUE', 'cache.ways=2', 'mode=small', 'label=007', 'taps=[1, -2]'];
  const { spec } = await resolve('engine_small', {}, ...set);
  expect(spec).toEqual({
    lanes: 40,
    bus: { width: 64, burst: 2 },
    cache: { ways: 2 },
    mode: 'small',
    label: '007',
    taps: [1, -2],
  });
});

test('the list has named specs and examples of families', async () => {
  expect(await listSpecs(catalogueIn(scratch(CONFIGS)))).toEqual([
    { name: 'engine_large', unit: 'engine', description: 'An engine' },
    { name: 'engine_small', unit: 'engine', description: 'Small' },
    { name: 'ENGINE_X2', unit: 'engine', description: 'Two lanes' },
  ]);
});

describe('an error names the place, the value and the rule', () => {
  test.each([
    ['"lanes": 65', 'my.json:4: lanes is 65: must be at most 64'],
    ['"LANES": 1.5', 'my.json:4: lanes is 1.5: must be a whole number'],
    ['"lanes": 33', 'my.json:4: lanes is 33: must not exceed bus.width'],
    ['"Bus": {\n"Width": 48 }', 'my.json:5: bus.width is 48: must be one of 32, 64'],
    ['"cache": {\n"ways": 9 }', 'my.json:5: cache.ways is 9: must be at most 8'],
    ['"cache": true', 'my.json:4: cache is true: must be false, or a group of parameters'],
    ['"cache": {}', 'cache.ways: is missing, and must be a number'],
    ['"taps": [1,\n"2"]', 'my.json:5: taps.1 is "2": must be a number'],
    ['"bus": { "widht": 64 }', 'my.json:4: there is no parameter bus.widht. Did you mean bus.width?'],
    ['"burst": 1', 'my.json:4: there is no parameter burst. Did you mean bus.burst?'],
    ['"__proto__": {}', 'there is no parameter __proto__. Choose from lanes, bus,'],
    ['"lanes": 1,\n"lanes": 2', /my.json:5: lanes is already set at .*my.json:4/],
    ['"lanes": 1,\n"Lanes": 2', 'my.json:5: lanes is already set, as lanes'],
    ['"lanes": 1\n"mode": "fast"', 'my.json:5: expected ",", found'],
  ])('%j', (text, message) => expect(withParameters(text)).rejects.toThrow(message));

  test.each([
    ['', 'my.json:1: expected a value, found the end of the file'],
    ['[]', 'my.json: a spec is an object'],
    ['{}', 'my.json: a spec needs "unit" or "extends"'],
    ['{"unit": "engin"}', 'my.json:1: there is no unit engin. Did you mean engine?'],
    ['{"unit": "other", "extends": "engine_small"}', 'unit is other, but engine_small is a spec of engine'],
    ['{"formatVersion": 2}', 'my.json:1: formatVersion is 2: must be the number 1'],
    ['{"extend": "engine_small"}', 'my.json:1: a spec file has no key extend. Did you mean extends?'],
    ['{\n"extends": "engine_smal"}', 'my.json:2: there is no spec named engine_smal. Did you mean engine_small?'],
    ['{"extends": "./my.json"}', 'my.json:1: "extends" forms a loop'],
    ['{"extends": "gone.json"}', /my.json:1: .*gone.json: no such file/],
    ['['.repeat(100_000), 'my.json:1: nested more than 64 deep'],
  ])('file %#', (text, message) => expect(fromJson(text)).rejects.toThrow(message));

  test.each([
    ['lanes', '--set lanes: expected KEY=VALUE'],
    ['lanes=0', '--set lanes=0: lanes is 0: must be at least 1'],
    ['lane=2', '--set lane=2: there is no parameter lane. Did you mean lanes?'],
    ['mode=slow', '--set mode=slow: mode is "slow": must be one of fast, small'],
    ['taps=[1', '--set taps=[1: the value is not valid JSON'],
  ])('--set %s', (set, message) => expect(resolve('engine_small', {}, set)).rejects.toThrow(message));

  test("a value in a unit's own format is placed by its alias", async () => {
    const files = { 'a.lanes': '// LANE_COUNT_1\n#define LANE_COUNT_99' };
    await expect(resolve('a.lanes', files)).rejects.toThrow('a.lanes:2: LANE_COUNT: lanes is 99: must be at most 64');
    expect((await resolve('a.lanes', files, 'LANE_COUNT=2')).spec.lanes).toBe(2);
  });

  test('a name or a file that is no spec', async () => {
    await expect(resolve('engine')).rejects.toThrow('The specs of that unit are engine_large, engine_small');
    await expect(resolve('a.yaml', { 'a.yaml': '' })).rejects.toThrow('must end in one of .json, .ts, .lanes');
  });

  test('no damage to a file gives anything but a spec or an InputError', async () => {
    const text = CONFIGS['configs/engine_small.json'];
    for (const [at, cut, put] of fc.sample(fc.tuple(fc.nat(text.length), fc.nat(6), fc.string()), {
      seed: 1,
      numRuns: 150,
    })) {
      await fromJson(text.slice(0, at) + put + text.slice(at + cut)).catch((error) =>
        expect(error).toBeInstanceOf(InputError),
      );
    }
  });
});

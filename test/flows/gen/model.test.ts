import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import ts from '#typescript';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { copyModel } from '../../../flows/gen/model/copy.js';
import { requestFor } from '../../../flows/gen/model/request.js';
import { specialise } from '../../../flows/gen/model/specialise.js';
import { scratch } from '../../support/scratch.js';
import { compileModels, node } from '../../support/standalone.js';

const schema = z.object({ gain: z.int(), taps: z.array(z.int()), mode: z.enum(['add', 'subtract']) });
const spec = { gain: 3, taps: [1, 2], mode: 'add' };

function copy(files: Record<string, string>) {
  const unit = {
    kind: 'pins',
    name: 'filter',
    schema,
    modelSource: pathToFileURL(join(scratch(files), 'model/index.js')),
  };
  const result = copyModel(requestFor({ name: 'My Filter', unit, spec }));
  return result.obstacle ?? Object.fromEntries(result.files.map(({ path, text }) => [path, text]));
}

const SOURCES = {
  'spec.ts': `import { z } from 'zod';
export const schema = z.object({});
export type Spec = z.infer<typeof schema>;
`,
  'model/index.ts': `/** About this file. */

import { EOL } from 'node:os';
import { debug } from 'some-package';
import type { Spec } from '../spec.js';
import twice, { SQUARES as squares, unused } from './tables';
import * as words from './words.js';

/** Not needed. */
export const trace = () => debug(unused); // nor this

/** Needed. */
export function createModel({ gain, taps, mode }: Spec) {
  const sign = { add: 1, subtract: -1 }[mode];
  return (debug: number) => words.total + EOL + taps.map((tap) => sign * twice(squares[tap] * gain + debug));
} // and this
`,
  'model/words.ts': `export const total = 'total';\n`,
  'model/tables/index.ts': `export * from './unused.js';\nexport * from './squares.js';\nexport { twice as default } from './squares.js';\n`,
  'model/tables/unused.ts': `export const unused = 1;\n`,
  'model/tables/squares.ts': `export const SQUARES: number[] = [];
for (let i = 0; i < 4; i++) SQUARES.push(i * i);
const twice = (value: number) => 2 * value;
export { twice };
`,
};

test('the copy holds what the model needs, with its comments, and nothing else', () => {
  const files = copy(SOURCES);
  expect(Object.keys(files).sort()).toEqual([
    ...['index.ts', 'main.ts', 'package.json', 'tsconfig.json'],
    ...['index', 'tables/index', 'tables/squares', 'words'].map((name) => `unit/model/${name}.ts`),
    'unit/spec.ts',
  ]);
  expect(files['unit/model/index.ts']).toBe(`/** About this file. */

import { EOL } from 'node:os';
import type { Spec } from '../spec.js';
import twice, { SQUARES as squares } from './tables/index.js';
import * as words from './words.js';

${SOURCES['model/index.ts'].slice(SOURCES['model/index.ts'].indexOf('/** Needed'))}`);
  expect(files['unit/spec.ts']).toBe(
    `export type Spec = {\n  gain: number;\n  taps: Array<number>;\n  mode: 'add' | 'subtract';\n};\n`,
  );
  expect(copy(SOURCES)).toEqual(files);
});

test('the copy compiles alone and computes with its spec', () => {
  const folder = scratch(copy(SOURCES));
  compileModels(folder, '.');
  const script = `import { createModel } from './dist/index.js'; console.log(createModel()(10))`;
  expect(node(['--input-type=module', '-e', script], folder).stdout.split(/\s+/)).toEqual(['total', '26,44', '']);
  expect(node(['dist/main.js', 'trace.cfg'], folder).status).toBe(2);
});

test('a model that runs a package cannot stand alone', () => {
  const source = `import { fft } from 'some-package';\n\nexport const createModel = () => fft;`;
  expect(copy({ 'model/index.ts': source })).toContain('model/index.ts:3: fft is hardware, or comes from outside');
});

test.each([
  ['if (spec.off) a();', ['']],
  ['if (spec.on) a();', []],
  ['if (spec.off) a(); else b();', ['b();']],
  ['while (x) if (this.spec.off && x) a();', ['{}']],
  ['if (spec.off || spec.on) a();', []],
  ['if (x && spec.off) a();', []],
  ['if (other.off) a();', []],
  ['if (spec.absent) a();', []],
  ['if (spec.off) x = a();', []],
  ['[...(spec.off ? [a] : [b])];', ['[b]']],
  ['x = spec.off ? a : b;', []],
])('specialising %s', (code, replacements) => {
  const text = `function f() { ${code} }`;
  const found = [];
  const visit = (node: ts.Node) => {
    const replacement = specialise(node, ['off']);
    if (replacement === undefined) ts.forEachChild(node, visit);
    else found.push(typeof replacement === 'string' ? replacement : replacement.getText());
  };
  ts.forEachChild(ts.createSourceFile('a.ts', text, ts.ScriptTarget.Latest, true), visit);
  expect(found).toEqual(replacements);
});

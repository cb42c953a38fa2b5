import { join } from 'node:path';
import { ESLint } from 'eslint';
import typescript from 'typescript-eslint';
import { expect, test } from 'vitest';
import burin from '../../../dsl/lint/index.js';
import { ROOT } from '../../support/needs.js';
import { scratch } from '../../support/scratch.js';

const HEADER = `import { type Bool, type Signal, type Struct, type Type, type UInt, type UIntType, Value } from 'burin';
declare const valid: Bool, count: UInt, pair: Struct<{ a: UIntType }>, optional: Bool | undefined, flag: boolean;
declare const either: Bool | boolean, money: import('./other.js').Value;
`;

const CASES = {
  'if (valid) {}': 'branch',
  'if (count.eq(0)) {}': 'branch',
  'if (flag && valid) {}': 'branch',
  'if (either) {}': 'branch',
  'while (pair) {}': 'branch',
  '<T extends Type>(any: Signal<T>) => { if (any) {} };': 'branch',
  '<T extends Bool>(any: T) => { if (any) {} };': 'branch',
  'pair.a ? 1 : 0;': 'choice',
  '!valid;': '!',
  'valid && flag;': '&&',
  'valid || flag;': '||',
  'count === pair.a;': 'equality',
  'optional !== valid;': 'equality',
  'switch (count) {}': 'equality',
  'if (optional) {}': undefined,
  'if (flag && !optional) {}': undefined,
  'optional === undefined;': undefined,
  'optional ?? valid;': undefined,
  'flag ? valid : count;': undefined,
  'flag && valid;': undefined,
  'either === true;': undefined,
  'if (count.width > 1) {}': undefined,
  'if (money) {}': undefined,
  'if (Value) {}': undefined,
};

test('a signal is reported wherever JavaScript would take it for a plain value, and nowhere else', async () => {
  const compilerOptions = {
    strict: true,
    module: 'nodenext',
    lib: ['es2023'],
    types: [],
    paths: { burin: [join(ROOT, 'dsl/index.ts')] },
  };
  const folder = scratch({
    'package.json': '{ "type": "module" }',
    'tsconfig.json': JSON.stringify({ compilerOptions }),
    'other.ts': 'export class Value {}',
    'unit.ts':
      HEADER +
      Object.keys(CASES)
        .map((code) => `() => { ${code} };\n`)
        .join(''),
  });
  const languageOptions = { parser: typescript.parser, parserOptions: { project: true, tsconfigRootDir: folder } };
  const eslint = new ESLint({
    cwd: folder,
    overrideConfigFile: true,
    overrideConfig: [burin.configs.recommended, { languageOptions }],
  });
  const [{ messages }] = await eslint.lintFiles('unit.ts');
  const found = messages.map(({ line, messageId }) => [
    Object.keys(CASES)[line - HEADER.split('\n').length],
    messageId,
  ]);
  expect(found).toEqual(Object.entries(CASES).filter(([, messageId]) => messageId));
});

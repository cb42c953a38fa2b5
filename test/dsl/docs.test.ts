import { readFileSync } from 'node:fs';
import * as burin from 'burin';
import { expect, test } from 'vitest';
import * as language from '../../dsl/index.js';
import { compileSource } from '../../dsl/naming/transform.js';
import { ROOT } from '../support/needs.js';
import { filesOf } from './support.js';

const page = readFileSync(`${ROOT}docs/language.md`, 'utf8');
const examples = [...page.matchAll(/^```ts\n([^]*?)^```/gm)].map(([, code]) => code);

/** An example's last class is its top module. */
const topOf = (code: string) => [...code.matchAll(/^class (\w+)/gm)].at(-1)![1];

test.each(examples.map((code) => [topOf(code), code]))('the example %s elaborates', (top, code) => {
  const { outputText } = compileSource(code, 'example.ts', undefined);
  const names = Object.keys(burin);
  const Top = new Function(...names, `${outputText}\nreturn ${top};`)(...Object.values(burin));
  const modules = filesOf(new Top()).map(({ path }) => path.replace('.v', ''));
  expect(modules.at(-1)!.replaceAll('_', '')).toBe(top.toLowerCase());
  for (const inner of modules.slice(0, -1)) expect(page).toContain(`\`${inner}\``);
});

test('the page has examples, and mentions all that the language exports', () => {
  expect(examples.length).toBeGreaterThan(5);
  expect(Object.keys(language).filter((name) => !new RegExp(`\`[^\`]*\\b${name}\\b`).test(page))).toEqual([]);
});

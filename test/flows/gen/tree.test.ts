import { existsSync, readdirSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeTree } from '../../../flows/gen/tree.js';
import { filesIn, scratch } from '../../support/scratch.js';

const manifestOf = (...files: string[]) =>
  JSON.stringify({ generator: { name: 'burin' }, files: ['manifest.json', ...files] });

function write(folder: string, files: Record<string, string>) {
  const all = { 'manifest.json': manifestOf(...Object.keys(files)), ...files };
  writeTree(
    folder,
    Object.entries(all).map(([path, text]) => ({ path, text })),
  );
  return all;
}

test("stale files and their folders go, and the user's files stay", () => {
  const mine = { 'notes.txt': 'mine', 'rtl/wrapper.v': 'mine too' };
  const folder = scratch(mine);
  write(folder, { 'rtl/a.v': 'a', 'rtl/b.v': 'b', 'rtl/cells/deep/c.v': 'c' });
  const second = write(folder, { 'rtl/a.v': 'new a' });
  expect(filesIn(folder)).toEqual({ ...mine, ...second });
  expect(existsSync(join(folder, 'rtl/cells'))).toBe(false);
  expect(readdirSync(folder).sort()).toEqual(['manifest.json', 'notes.txt', 'rtl']);
});

test('a file that is already right is not touched, so that make sees no change', () => {
  const folder = scratch();
  write(folder, { 'a.v': 'a', 'b.v': 'b' });
  utimesSync(join(folder, 'a.v'), 1000, 1000);
  write(folder, { 'a.v': 'a', 'b.v': 'new b' });
  expect(statSync(join(folder, 'a.v')).mtimeMs).toBe(1_000_000);
});

test.each(['rtl/a.v', 'manifest.json'])("the user's own %s is never replaced", (path) => {
  const mine = { [path]: '{ "files": ["rtl/a.v"] }' };
  const folder = scratch(mine);
  expect(() => write(folder, { 'b.v': 'b', 'rtl/a.v': 'a' })).toThrow(`${path}: Burin did not write this`);
  expect(filesIn(folder)).toEqual(mine);
});

test('a failure half-way leaves the previous tree', () => {
  const folder = scratch();
  const first = write(folder, { 'a.v': 'a', 'stale.v': 's' });
  writeFileSync(join(folder, 'model'), 'in the way');
  expect(() => write(folder, { 'a.v': 'new a', 'new/b.v': 'b', 'model/index.ts': 'm' })).toThrow(
    'index.ts: a file is in the way',
  );
  expect(filesIn(folder)).toEqual({ ...first, model: 'in the way' });
  expect(existsSync(join(folder, 'new'))).toBe(false);
});

test('the files of a run that was killed are replaced', () => {
  const folder = scratch({
    '.burin-partial-x/new/manifest.json': manifestOf('a.v', 'b.v'),
    'a.v': 'old',
    'b.v': 'old',
  });
  utimesSync(join(folder, '.burin-partial-x'), 1000, 1000);
  const files = write(folder, { 'a.v': 'a' });
  expect(filesIn(folder)).toEqual(files);
});

test('a manifest cannot name files outside its tree', () => {
  const folder = scratch({ 'keep.txt': 'mine', 'out/manifest.json': manifestOf('../keep.txt') });
  write(join(folder, 'out'), {});
  expect(filesIn(folder)['keep.txt']).toBe('mine');
});

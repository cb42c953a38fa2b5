import { expect, test } from 'vitest';
import { objection } from '../scripts/layers.js';

test.each([
  ['sim/unit.ts', '../dsl/index.js'],
  ['generators/parts/fifo.ts', '../cells/ram.js'],
  ['generators/a/rtl/top.ts', '../../parts/fifo.js'],
  ['generators/a/model/index.ts', '../../../dsl/layout/index.js'],
  ['generators/units.ts', './a/unit.js'],
  ['examples/a.ts', 'burin'],
  ['sim/trace/text.ts', 'node:fs'],
])('%s may import %s', (from, specifier) => expect(objection(from, specifier)).toBeUndefined());

test.each([
  ['dsl/layout/types.ts', '../index.js', 'dsl/layout/ may not import from dsl/'],
  ['sim/unit.ts', '../flows/model.js', 'sim/ may not import from flows/'],
  ['generators/cells/ram.ts', '../parts/fifo.js', 'may not import from generators/parts/'],
  ['generators/a/unit.ts', '../b/unit.js', 'generators/a/ may not import from generators/b/'],
  ['flows/model.ts', 'burin', 'flows/ may not import from index.js'],
  ['generators/a/model/index.ts', '../rtl/top.js', 'second opinion'],
  ['generators/parts/crossbar/model.ts', '../../../dsl/index.js', 'second opinion'],
  ['generators/a/model/index.ts', 'zod', 'no packages'],
  ['sim/trace/read.ts', '../cache.js', 'imports only from dsl/layout/'],
])('%s may not import %s', (from, specifier, why) => expect(objection(from, specifier)).toContain(why));

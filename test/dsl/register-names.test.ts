import { expect, test } from 'vitest';
import { buildRtl } from '../../flows/gen/rtl.js';
import { resolveSpec } from '../../flows/spec/index.js';
import { ROOT } from '../support/needs.js';
import { filesIn } from '../support/scratch.js';

const wordsOf = (text: string) => text.toLowerCase().match(/[a-z]+/g) ?? [];

test("at least 95% of nv_small's registers are named after the source", async () => {
  const sources = ['generators', 'dsl/library'].flatMap((folder) => Object.values(filesIn(ROOT + folder)));
  const code = sources.join('\n').replace(/\/\*[^]*?\*\/|\/\/.*/g, '');
  const known = new Set(wordsOf(code.replace(/(?<=[a-z])(?=[A-Z])/g, ' ')));
  const { files } = buildRtl(await resolveSpec('nv_small', { set: [] }), 'generic');
  const registers = files.flatMap(({ text }) =>
    [...text.replace(/`if[^]*?`endif/g, '').matchAll(/\breg +(?:signed )?(?:\[\d+:0\] *)?(\w+)/g)].map(
      ([, name]) => name,
    ),
  );

  // Every word must be the author's, but for the number of a stage, a delay or a copy.
  const isInvented = (name: string) =>
    /^(unnamed|memory|data_s\d)|_register(_\d+)?$/.test(name) ||
    wordsOf(name.replace(/_[sdg]\d+/g, '')).some((word) => !known.has(word));
  const invented = registers.filter(isInvented);
  expect(registers.length).toBeGreaterThan(1000);
  expect(invented.length / registers.length, invented.join(' ')).toBeLessThanOrEqual(0.05);
});

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { burin } from '../support/cli.js';
import { ROOT } from '../support/needs.js';
import { scratch } from '../support/scratch.js';

const readme = readFileSync(`${ROOT}README.md`, 'utf8');
const blockIn = (language: string) => new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 's').exec(readme)[1];

test("the README's module gives the README's Verilog", () => {
  const folder = scratch({
    'unit.ts': `import { defineUnit, Module, output, reg, sink, SInt, when, z } from 'burin';
      ${blockIn('ts')}
      export default defineUnit({
        name: 'accumulator', description: '', schema: z.object({}),
        hardware: () => new Accumulator({ width: 8 }), createModel: () => ({}), workloads: () => ({}),
      });`,
  });
  expect(burin(folder, 'gen', '--spec', 'unit.ts', '--out', 'out').status).toBe(0);
  expect(readFileSync(`${folder}/out/rtl/accumulator.v`, 'utf8')).toContain(`);\n${blockIn('verilog')}endmodule`);
});

test('every link between the pages leads somewhere', () => {
  const pages = ['README.md', ...readdirSync(`${ROOT}docs`).map((page) => `docs/${page}`)];
  const broken = pages.flatMap((page) =>
    [...readFileSync(ROOT + page, 'utf8').matchAll(/\]\((?!https?:|#)([^)#]+)/g)]
      .filter(([, target]) => !existsSync(join(ROOT, dirname(page), target)))
      .map(([, target]) => `${page}: ${target}`),
  );
  expect(broken).toEqual([]);
});

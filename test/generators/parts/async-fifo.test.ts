import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { AsyncFifo, Bool, range, testModule } from 'burin';
import { scratch } from '../../support/scratch.js';

// A simulation never catches a pointer halfway through a change, so a wrong code would pass every workload.
test.each([2, 3, 6, 8, 21])('at depth %d each step of a pointer changes one bit', async (depth) => {
  const wave = join(scratch(), 'fifo.vcd');
  const items = range(2 * depth).map(() => true);
  await testModule(
    new AsyncFifo({ type: Bool, depth }),
    async (bench, fifo) => {
      await Promise.all([bench.send(fifo.in, items), bench.expectItems(fifo.out, items)]);
      await bench.tick(2);
    },
    { wave },
  );
  const text = readFileSync(wave, 'utf8');
  for (const pointer of ['write_gray', 'read_gray']) {
    const [, id] = new RegExp(`(\\S+) ${pointer} `).exec(text)!;
    const changes = text.split('\n').filter((line) => line.startsWith('b') && line.endsWith(` ${id}`));
    const codes = changes.map((line) => parseInt(line.slice(1), 2));
    const flips = codes.slice(1).map((code, i) => (code ^ codes[i]).toString(2).replaceAll('0', '').length);
    expect(flips).toEqual(items.map(() => 1));
  }
});

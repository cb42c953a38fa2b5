/** PDP and CDP in 16 bits, BDMA and Rubik, all in one small spec. */

import { expect, test } from 'vitest';
import { randomWorkload } from '../../../generators/nvdla/driver/index.js';
import { Random } from '../../../sim/random.js';
import { namedSpec } from './specs.js';
import { play } from './system.js';

const features = { int16: true, fp16: true, bdma: true, rubik: true, secondaryMemory: true };
const spec = namedSpec('nv_small', { ...features, bufferBanks: 4, bs: false, bn: false });

test.each(['pdp', 'cdp', 'bdma', 'rubik'] as const)(
  'random %s layers match the model, counters included',
  async (kind) => {
    for (let seed = 1; seed <= 10; seed++) {
      const result = await play(spec, randomWorkload(spec, new Random(seed), kind), { stall: seed % 2 ? 20 : 0, seed });
      expect(result.writeBeats).toBeGreaterThan(0);
    }
  },
);

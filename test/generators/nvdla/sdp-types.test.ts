import { expect, test } from 'vitest';
import { range } from '../../../dsl/index.js';
import { randomWorkload } from '../../../generators/nvdla/driver/index.js';
import { nvdlaSchema } from '../../../generators/nvdla/spec.js';
import { Random } from '../../../sim/random.js';
import { play } from './system.js';

const spec = nvdlaSchema.parse({
  ...{ int16: true, fp16: true, ew: true, lut: true, bsThroughput: 8, ewThroughput: 2 },
  ...{ bn: false, pdp: false, cdp: false },
});

test("SDP gives the golden model's results and counts in every type", async () => {
  let writeBeats = 0;
  for (const seed of range(10))
    writeBeats += (await play(spec, randomWorkload(spec, new Random(seed), 'sdp'))).writeBeats;
  expect(writeBeats).toBeGreaterThan(100);
});

import { describe, expect, it } from 'vitest';
import { range } from '../../../dsl/index.js';
import { tabulate } from '../../../generators/nvdla/driver/index.js';
import { readOf, rigFor, tensor } from './engine-rig.js';

const narrow = rigFor({ cdp: true });
const bursting = rigFor({ cdp: true, cdpThroughput: 2, primaryMaxBurst: 8 });
const wholeAtoms = rigFor({ cdp: true, cdpThroughput: 8 });

/** It swings, so that one wrong square shows in the output. */
const table = tabulate((sum) => 100 * Math.sin(sum / 700), {
  le: { start: -512, indexShift: 7 },
  lo: { start: 4000, indexShift: 8 },
});
const LAYER = {
  inputConverter: { offset: 0, scale: 1, shift: 0 },
  length: 9,
  table,
  multiply: true,
  converter: { offset: 0, scale: 1, shift: 6 },
};

const normalise = (width, height, channels) => (program, random) =>
  program.normalise(program.load(tensor(random, width, height, channels)), LAYER);

describe("NVDLA's CDP", () => {
  it.each([narrow, bursting, wholeAtoms])(
    'normalises and counts with every length and bypass, under stalls: $spec.cdpThroughput a cycle',
    async (rig) => {
      const fill = (program, random) => {
        for (const i of range(20)) {
          const input = program.load(tensor(random, random.size(1, 20), random.int(1, 2), random.size(1, 40)));
          program.normalise(input, {
            ...LAYER,
            inputConverter: { offset: random.int(-128, 127), scale: random.int(-20, 20), shift: 4 },
            length: [3, 5, 7, 9, undefined][i % 5],
            multiply: i % 4 > 0,
            converter: { offset: random.int(-50, 50), scale: 3, shift: i % 4 > 0 ? 8 : 2 },
            output: { lineGap: i % 2, surfaceGap: i % 3 },
          });
        }
      };
      await rig.run(fill, { stall: 30, latency: 20, isOrderly: false });
    },
  );

  it.each([narrow, bursting, wholeAtoms])('keeps its rate over ragged tiles: $spec.cdpThroughput', async (rig) => {
    const [short, tall] = [await rig.run(normalise(9, 3, 24)), await rig.run(normalise(9, 8, 24))];
    expect(tall.cycles - short.cycles).toBe((9 * 5 * 24) / rig.spec.cdpThroughput);
  });

  it('makes whole bursts', async () => {
    expect(await bursting.run(normalise(16, 2, 24))).toMatchObject({ longestBurst: 8 });
  });

  it('counts stalls', async () => {
    const layer = normalise(20, 4, 16);
    const [free, stalled] = [await wholeAtoms.run(layer), await wholeAtoms.run(layer, { stall: 60 })];
    for (const counter of ['CDP.D_PERF_WRITE_STALL', 'CDP_RDMA.D_PERF_READ_STALL'])
      expect(readOf(stalled, counter)).toBeGreaterThan(readOf(free, counter));
  });
});

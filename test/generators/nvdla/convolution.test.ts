import { describe, expect, test } from 'vitest';
import { randomWorkload } from '../../../generators/nvdla/driver/index.js';
import { Random } from '../../../sim/random.js';
import { namedSpec } from './specs.js';
import { kernels, play, tensor, traceOf } from './system.js';

const small = namedSpec('nv_small');
const lean = { pdp: false, cdp: false, bn: false };
const specs = {
  nv_small: small,
  'more kernels than an atom, in a tiny buffer': namedSpec('nv_small', {
    ...lean,
    ...{ macChannels: 32, macKernels: 16, bufferBanks: 4, bufferDepth: 64, bsThroughput: 8, retiming: true },
  }),
};
const converter = { offset: 0, scale: 1, shift: 11 };
/** Reading the first rows and weights, and writing the last results. */
const START_UP = 500;

describe.each(Object.entries(specs))('%s', (_, spec) => {
  test.each(['conv', 'image', 'reuse'] as const)('random %s layers match the model under stalls', async (kind) => {
    for (let seed = 1; seed <= 8; seed++) {
      expect((await play(spec, randomWorkload(spec, new Random(seed), kind), { stall: 25, seed })).pass).toBe(true);
    }
  });
});

test('the MAC array works in every cycle, even where the positions leave a remainder of one', async () => {
  const trace = traceOf(small, (program) =>
    program.convolve(program.load(tensor(9, 9, 32)), { kernels: kernels(3, 3, 32, 64), converter }),
  );
  const passes = 7 * 7 * 9 * 4 * 8;
  expect((await play(small, trace)).cycles).toBeLessThan(passes + START_UP);
});

test('line extension takes four kernel rows in a pass', async () => {
  const spec = specs['more kernels than an atom, in a tiny buffer'];
  const cyclesAt = async (lineExtension: 1 | 4) => {
    const trace = traceOf(spec, (program) =>
      program.convolve(program.loadImage(tensor(35, 40, 1), { format: 'R8' }), {
        kernels: kernels(4, 8, 1, 16),
        lineExtension,
        converter,
      }),
    );
    return (await play(spec, trace)).cycles;
  };
  const positions = 32 * 33;
  expect(await cyclesAt(1)).toBeGreaterThan(8 * positions);
  expect(await cyclesAt(4)).toBeLessThan(2 * positions + START_UP);
});

test('weights stream at the rate of the bus through a ring that holds little more than one group', async () => {
  const layer = { kernels: kernels(1, 1, 496, 128), banks: { data: 1, weights: 1 }, converter };
  const { cycles, readBeats } = await play(
    small,
    traceOf(small, (program) => program.convolve(program.load(tensor(1, 1, 496)), layer)),
  );
  expect(cycles).toBeLessThan(readBeats + START_UP);
});

import { describe, expect, it } from 'vitest';
import { readOf, rigFor, tensor } from './engine-rig.js';

const narrow = rigFor({ pdp: true });
const interleaved = rigFor({ pdp: true, pdpThroughput: 2, macChannels: 32, macKernels: 32 });
const wholeAtoms = rigFor({ pdp: true, pdpThroughput: 8 });
const STALLED = { stall: 30, latency: 20, isOrderly: false };

/** Few windows, so that most of them touch an edge. */
function drawAxis(random) {
  const kernel = random.int(1, 8);
  const stride = random.size(1, 16);
  const [before, after, outputs] = [random.int(0, kernel - 1), random.int(0, kernel - 1), random.size(1, 12)];
  const length = (outputs - 1) * stride + kernel - before - after;
  return length >= 1 && length <= 14 ? { kernel, stride, before, after, length } : drawAxis(random);
}

function drawPooling(random) {
  const [x, y] = [drawAxis(random), drawAxis(random)];
  const pooling = {
    method: random.pick(['average', 'average', 'max', 'min']),
    kernel: { x: x.kernel, y: y.kernel },
    stride: { x: x.stride, y: y.stride },
    padding: { left: x.before, right: x.after, top: y.before, bottom: y.after },
    padValue: random.int(-128, 127),
  };
  return { width: x.length, height: y.length, pooling };
}

describe("NVDLA's PDP", () => {
  it.each([
    ['an element a cycle', narrow, 30],
    ['an atom a cycle', wholeAtoms, 150],
  ])('pools windows of any shape from memory and from SDP, under stalls: %s', async (_, rig, layers) => {
    const { covered } = await rig.run((program, random) => {
      for (let i = 0; i < layers; i++) {
        const { width, height, pooling } = drawPooling(random);
        const input = program.load(tensor(random, width, height, random.int(1, 20)));
        if (random.chance(0.25)) program.process(input, { pool: pooling });
        else program.pool(input, pooling);
      }
    }, STALLED);
    expect(covered.join()).toContain('takes a column of the next row');
  });

  it('splits into strips that overlap or leave gaps, and fills every bank of the line buffer', async () => {
    await wholeAtoms.run((program, random) => {
      const input = program.load(tensor(random, 150, 9, 11), { lineGap: 1 });
      for (const y of [1, 2, 3, 5]) program.pool(input, { method: 'average', kernel: { x: 3, y }, stride: 1 });
      program.pool(input, { method: 'max', kernel: 2, stride: 4, strips: { first: 3, middle: 5, last: 5 } });
    }, STALLED);
  });

  it("takes a convolution's surfaces interleaved, with a short last group", async () => {
    await interleaved.run((program, random) => {
      for (const count of [48, 5, 64, 33]) {
        const { width, height, pooling } = drawPooling(random);
        const kernels = { ...tensor(random, count, 1, 8), width: 1, count };
        const input = program.load(tensor(random, width, height, 8));
        program.convolve(input, { kernels, converter: { offset: 0, scale: 1, shift: 9 }, pool: pooling });
        program.pool(input, pooling);
      }
    }, STALLED);
  });

  it.each([narrow, interleaved, wholeAtoms])('keeps its rate through padding: $spec.pdpThroughput', async (rig) => {
    const cyclesFor = async (channels) => {
      const pooling = { method: 'average', kernel: 3, stride: 1, padding: 1 };
      return (await rig.run((program, random) => program.pool(program.load(tensor(random, 7, 7, channels)), pooling)))
        .cycles;
    };
    const added = (await cyclesFor(96)) - (await cyclesFor(32));
    expect(added).toBe((7 * 7 * 64) / rig.spec.pdpThroughput);
  });

  it('counts stalls', async () => {
    const copy = (program, random) =>
      program.pool(program.load(tensor(random, 20, 8, 8)), { method: 'max', kernel: 1 });
    const [free, stalled] = [await wholeAtoms.run(copy), await wholeAtoms.run(copy, { stall: 60 })];
    for (const counter of ['PDP.D_PERF_WRITE_STALL', 'PDP_RDMA.D_PERF_READ_STALL'])
      expect(readOf(stalled, counter)).toBeGreaterThan(readOf(free, counter));
  });
});

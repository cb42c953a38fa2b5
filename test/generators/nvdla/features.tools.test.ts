/** What 16-bit types, compression and Winograd are for, on the whole accelerator. */

import { describe, expect, test } from 'vitest';
import { Program, randomWorkload, workloadKindsOf } from '../../../generators/nvdla/driver/index.js';
import { Random } from '../../../sim/random.js';
import { namedSpec } from './specs.js';
import { kernels, play, tensor } from './system.js';

const full = namedSpec('nv_full');
const features = { int16: true, fp16: true, winograd: true, batches: true, weightCompression: true };
const small = namedSpec('nv_small', { ...features, macChannels: 16, ew: true, lut: true });

const mapped = (source, type, change) => ({ ...source, data: type.from(source.data, change) });

/** Plays one convolution on the RTL, which has to write the output that is returned. */
async function convolve(spec, input, layer, placement = {}) {
  const program = new Program(spec);
  const cube = program.convolve(program.load(input, placement), {
    ...layer,
    weightPlacement: placement,
    output: placement,
  });
  const { trace, read } = program.compile('layer');
  const output = read(cube).data;
  expect(new Set(output).size).toBeGreaterThan(100);
  return { ...(await play(spec, trace)), output: Buffer.from(output.buffer) };
}

describe.each([
  ['a small spec', small],
  ['nv_full', full],
])('on %s', (_, spec) => {
  test('compressed weights give the bytes that plain ones do, from fewer reads', async () => {
    const random = new Random(1);
    const sparse = mapped(kernels(3, 3, 64, 40), Int8Array, (weight) => (random.chance(0.7) ? 0 : weight));
    const [input, layer] = [tensor(5, 5, 64), { kernels: sparse, sumShift: 11 }];
    const plain = await convolve(spec, input, layer);
    const compressed = await convolve(spec, input, { ...layer, compress: true });
    expect(compressed.output.equals(plain.output)).toBe(true);
    expect(compressed.readBeats).toBeLessThan(0.6 * plain.readBeats);
  });

  test('on a deep 3 x 3 layer, Winograd gives the same bytes in at most half the cycles', async () => {
    const [channels, count] = [4 * spec.macChannels, 4 * spec.macChannels];
    const input = mapped(tensor(16, 16, channels), Int8Array, (x) => x >> 2);
    const layer = { kernels: mapped(kernels(3, 3, channels, count), Int8Array, (x) => x / 9), padding: 1, sumShift: 7 };
    const direct = await convolve(spec, input, layer);
    const winograd = await convolve(spec, input, { ...layer, winograd: true });
    expect(winograd.output.equals(direct.output)).toBe(true);
    expect(winograd.cycles).toBeLessThanOrEqual(direct.cycles / 2);
  }, 600_000);
});

test("AlexNet's conv5, in int16 through the secondary memory, matches the model", async () => {
  // The layer has two groups, each with half of the 384 channels and of the 256 kernels.
  for (let group = 0; group < 2; group++) {
    const input = mapped(tensor(13, 13, 192), Int16Array, (x, i) => 251 * x + (i % 7));
    const weights = mapped(kernels(3, 3, 192, 128), Int16Array, (x, i) => 97 * x + (i % 5));
    const bs = { alu: { algorithm: 'sum', operand: Int16Array.from(tensor(1, 1, 128).data) }, relu: true };
    const placement = { memory: 'secondary' };
    const layer = { kernels: weights, padding: 1, sumShift: 20, bs, operandPlacements: { bs: placement } };
    expect((await convolve(full, input, layer, placement)).pass).toBe(true);
  }
}, 1_200_000);

test.each(workloadKindsOf(small))('random %s workloads pass with every feature on', async (kind) => {
  for (let seed = 1; seed <= 3; seed++) {
    expect((await play(small, randomWorkload(small, new Random(seed), kind), { stall: 20, seed })).pass).toBe(true);
  }
});

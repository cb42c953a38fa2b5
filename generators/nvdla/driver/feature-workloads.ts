/** A short workload for each optional data type and each feature of the convolution. */

import { toFp16 } from '../floats.js';
import { winogradChannels } from '../layouts.js';
import type { Tensor } from '../operations.js';
import { hasSdpLut } from '../parameters.js';
import { rescaling } from './samples.js';
import type { Samples, Workload } from './samples.js';
import { tabulate } from './tables.js';

/** The same numbers, times `gain`, in int16 or in fp16. */
function widened<T extends Tensor>(tensor: T, precision: 'int16' | 'fp16', gain: number): T {
  const values = Array.from(tensor.data, (x) => x * gain);
  return { ...tensor, data: precision === 'fp16' ? toFp16(values) : Int16Array.from(values) };
}

/** More than an atom of a 16-bit type, and few enough for the smallest buffer. */
const wideChannels = ({ spec }: Samples): number => spec.atomBytes / 2 + 3;

export const FEATURE_WORKLOADS: Readonly<Record<string, Workload>> = {
  int16: {
    needs: (spec) => spec.int16,
    build(program, samples) {
      const { spec } = samples;
      const pixels = { width: 7, height: 5, channels: 4, data: new Uint16Array(samples.bytes(7 * 5 * 8).buffer) };
      const image = program.loadImage(pixels, { format: 'A16B16G16R16' });
      const kernels = widened(samples.kernels(2, 2, 4), 'int16', 61);
      const inputConverter = { offset: 0x7fff, scale: 1, shift: 0 };
      const sums = program.convolve(image, { kernels, inputConverter, padding: 1, padValue: -999, sumShift: 15 });
      const pooled = spec.pdp ? program.pool(sums, { method: 'average', kernel: 2, stride: 1 }) : sums;
      const samplings = { le: { start: 0, indexShift: 0, exponent: true }, lo: { start: 0, indexShift: 21 } };
      const table = tabulate((sum) => 2 ** 14 / (1 + sum / 2 ** 28) ** 0.75, samplings);
      const converter = { offset: 0, scale: 1, shift: 14 };
      const normalised = spec.cdp ? program.normalise(pooled, { length: 3, table, multiply: true, converter }) : pooled;
      const bytes = program.load(samples.tensor(5, 3, spec.atomBytes), samples.scattered);
      const wide = program.process(bytes, { precision: 'int16', converter: { offset: 3, scale: 201, shift: 0 } });
      return [normalised, wide, program.process(wide, { precision: 'int8', converter: { ...converter, shift: 8 } })];
    },
  },
  fp16: {
    needs: (spec) => spec.fp16,
    build(program, samples) {
      const { spec } = samples;
      const kernels = widened(samples.kernels(2, 2, wideChannels(samples)), 'fp16', 1 / 300);
      const input = program.load(widened(samples.tensor(5, 4, kernels.channels), 'fp16', 1 / 70), samples.scattered);
      const biases = toFp16(Array.from(samples.bytes(kernels.count), (x) => x / 100));
      const bs = spec.bs
        ? ({ alu: { algorithm: 'sum', operand: biases }, multiplier: { operand: 0.3 } } as const)
        : undefined;
      const tanh = tabulate(
        Math.tanh,
        { le: { start: -8, indexShift: -2 }, lo: { start: -1, indexShift: -7 } },
        'fp16',
      );
      const ew = hasSdpLut(spec) ? { table: tanh } : undefined;
      const sums = program.convolve(input, { kernels, padding: 1, padValue: 0.5, bs, ew });
      const pooled = spec.pdp ? program.pool(sums, { method: 'average', kernel: 3, stride: 1, padding: 1 }) : sums;
      const samplings = { le: { start: 0, indexShift: -8, exponent: true }, lo: { start: 0, indexShift: -8 } };
      const table = tabulate((sum) => (1 + sum) ** -0.75, samplings, 'fp16');
      return [sums, spec.cdp ? program.normalise(pooled, { length: 5, table, multiply: true }) : pooled];
    },
  },
  winograd: {
    needs: (spec) => spec.winograd,
    build(program, samples) {
      const { spec } = samples;
      const channels = Math.max(spec.atomBytes, winogradChannels(spec));
      // The transform of the weights adds up nine of them, and that of the input four.
      const data = samples.bytes(9 * channels * 3).map((weight) => weight / 9);
      const kernels = { width: 3, height: 3, channels, count: 3, data };
      const input = program.load(samples.tensor(8, 4, channels), samples.scattered);
      const converter = { ...rescaling(kernels), shift: 17 };
      return [program.convolve(input, { kernels, padding: 1, padValue: 5, winograd: { inputShift: 2 }, converter })];
    },
  },
  batches: {
    needs: (spec) => spec.batches,
    build(program, samples) {
      const kernels = samples.kernels(2, 2);
      const inputs = program.loadBatch(
        [1, 2, 3].map(() => samples.tensor(4, 3)),
        { ...samples.scattered, batchGap: 1 },
      );
      return program.convolveBatch(inputs, { kernels, padding: 1, converter: rescaling(kernels) });
    },
  },
  compressed_weights: {
    needs: (spec) => spec.weightCompression,
    build(program, samples) {
      const dense = samples.kernels(3, 2);
      const kernels = { ...dense, data: dense.data.map((weight) => (samples.random.chance(0.6) ? 0 : weight)) };
      const input = program.load(samples.tensor(6, 5));
      return [program.convolve(input, { kernels, compress: true, converter: rescaling(kernels) })];
    },
  },
};

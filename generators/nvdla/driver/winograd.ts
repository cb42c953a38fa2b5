/** Turns a direct convolution into the one that gives its result by Winograd's method. */

import { fromFp16, toFp16 } from '../floats.js';
import { convolvedSize, describeSize, volumeOf } from '../operations.js';
import type { CubeSize, Kernels, Pair, Window } from '../operations.js';
import { newElements, precisionOf } from '../precisions.js';
import { ensure } from './job.js';

/** Twice the usual matrix, so that whole weights stay whole. Applied both ways, it scales them by 2^2. */
const TRANSFORM = [
  [2, 0, 0],
  [1, 1, 1],
  [1, -1, 1],
  [0, 0, 2],
];
export const WINOGRAD_GAIN_BITS = 2;

/** The hardware's output is 4 smaller than its input, so it needs more padding on the right and below. */
export function winogradWindow(input: CubeSize, kernels: Kernels, window: Window): Window {
  const { stride, dilation, padding } = window;
  const output = convolvedSize(input, kernels, window);
  ensure(dilation.x === 1 && dilation.y === 1, 'a Winograd convolution cannot be dilated');
  ensure(
    kernels.width <= 3 * stride.x && kernels.height <= 3 * stride.y,
    `a Winograd kernel spans at most three strides, so it cannot be ${describeSize(kernels)}`,
  );
  ensure(
    output.width % 4 === 0 && output.height % 4 === 0,
    `the sides of Winograd's output are multiples of 4, so it cannot be ${describeSize(output)}: pad more, and slice it`,
  );
  const right = (output.width + 4) * stride.x - padding.left - input.width;
  const bottom = (output.height + 4) * stride.y - padding.top - input.height;
  return { ...window, padding: { ...padding, right, bottom } };
}

/** Kernels of 4 x 4, with channels for each phase of the strides. Only integers keep the transform's gain. */
export function transformKernels(kernels: Kernels, stride: Pair): Kernels {
  const { count, width, height, channels } = kernels;
  const precision = precisionOf(kernels.data);
  const weights = precision === 'fp16' ? fromFp16(kernels.data) : kernels.data;
  const size = { width: 4, height: 4, channels: channels * stride.x * stride.y };
  const sums = new Float64Array(count * volumeOf(size));
  for (let k = 0, from = 0; k < count; k++) {
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++, from += channels) {
        const phase = (y % stride.y) * stride.x + (x % stride.x);
        for (let position = 0; position < 16; position++) {
          const factor =
            TRANSFORM[position >> 2][Math.floor(y / stride.y)] * TRANSFORM[position % 4][Math.floor(x / stride.x)];
          const to = (16 * k + position) * size.channels + phase * channels;
          for (let c = 0; factor !== 0 && c < channels; c++) sums[to + c] += factor * weights[from + c];
        }
      }
    }
  }
  if (precision === 'fp16') return { ...size, count, data: toFp16(sums.map((sum) => sum / 2 ** WINOGRAD_GAIN_BITS)) };

  const data = newElements(precision, sums.length);
  data.set(sums);
  const unfit = sums.findIndex((sum, i) => sum !== data[i]);
  const kernel = Math.floor(unfit / volumeOf(size));
  ensure(
    unfit < 0,
    `Winograd's transform gives kernel ${kernel} a weight of ${sums[unfit]}, which does not fit ${precision}`,
  );
  return { ...size, count, data };
}

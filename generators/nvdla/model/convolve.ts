/** The arithmetic of a direct convolution of integers. */

import { convolvedSize, volumeOf } from '../operations.js';
import type { CubeSize, Kernels, Tensor, Window } from '../operations.js';
import type { Elements } from '../precisions.js';
import { round, saturate } from './arithmetic.js';

export interface Convolved {
  readonly output: Tensor<Int32Array>;
  /** The results that did not fit 32 bits. */
  readonly saturated: number;
}

/**
 * Each sum, shifted right by `shift`. Input channels beyond the kernels' are ignored, and output channels beyond
 * their count are 0.
 */
export function convolve(
  input: Tensor,
  kernels: Kernels,
  window: Window,
  { shift = 0, channels = kernels.count } = {},
): Convolved {
  const { width, height } = convolvedSize(input, kernels, window);
  const data = new Int32Array(width * height * channels);
  // One class of array for both precisions keeps the inner loop fast.
  const [patch, weights] = [new Int16Array(volumeOf(kernels)), new Int16Array(kernels.data)];
  const sums = new Float64Array(kernels.count + KERNELS_AT_ONCE);
  let saturated = 0;
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++, at += channels) {
      fillPatch(patch, input, kernels, window, x, y);
      for (let k = 0; k < kernels.count; k += KERNELS_AT_ONCE) multiply(patch, weights, kernels.count, k, sums);
      for (let k = 0; k < kernels.count; k++) {
        const exact = round(sums[k], shift);
        data[at + k] = saturate(exact, 32);
        if (data[at + k] !== exact) saturated++;
      }
    }
  }
  return { output: { width, height, channels, data }, saturated };
}

/** Copies what the window of output (x, y) covers, in the order of a kernel's weights. */
export function fillPatch(
  patch: Elements,
  input: Tensor,
  kernels: CubeSize,
  window: Window,
  x: number,
  y: number,
): void {
  const { stride, dilation, padding, padValue } = window;
  const { data } = input;
  for (let r = 0, at = 0; r < kernels.height; r++) {
    const row = y * stride.y + r * dilation.y - padding.top;
    for (let s = 0; s < kernels.width; s++) {
      const column = x * stride.x + s * dilation.x - padding.left;
      const isInside = row >= 0 && row < input.height && column >= 0 && column < input.width;
      const from = (row * input.width + column) * input.channels;
      for (let c = 0; c < kernels.channels; c++) patch[at++] = isInside ? data[from + c] : padValue;
    }
  }
}

/** Four kernels share each read of the patch, which nearly doubles the speed. */
const KERNELS_AT_ONCE = 4;

function multiply(patch: Int16Array, data: Int16Array, count: number, first: number, sums: Float64Array): void {
  const { length } = patch;
  const a = first * length;
  const b = Math.min(first + 1, count - 1) * length;
  const c = Math.min(first + 2, count - 1) * length;
  const d = Math.min(first + 3, count - 1) * length;
  let [sumA, sumB, sumC, sumD] = [0, 0, 0, 0];
  for (let i = 0; i < length; i++) {
    const value = patch[i];
    sumA += Math.imul(value, data[a + i]);
    sumB += Math.imul(value, data[b + i]);
    sumC += Math.imul(value, data[c + i]);
    sumD += Math.imul(value, data[d + i]);
  }
  sums[first] = sumA;
  sums[first + 1] = sumB;
  sums[first + 2] = sumC;
  sums[first + 3] = sumD;
}

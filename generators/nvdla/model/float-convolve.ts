/** The arithmetic of a direct convolution in fp16. */

import { forEachWeightRun } from '../layouts.js';
import type { WeightPacking } from '../layouts.js';
import { convolvedSize, volumeOf } from '../operations.js';
import type { Kernels, Tensor, Window } from '../operations.js';
import type { NvdlaSpec } from '../parameters.js';
import { fillPatch } from './convolve.js';
import type { Convolved } from './convolve.js';
import { FloatSums } from './float-products.js';

/** Gives the bits of fp32 sums. `window.padValue` is the bits of an fp16 number. */
export function convolveFloats(
  spec: NvdlaSpec,
  input: Tensor,
  kernels: Kernels,
  window: Window,
  { packing, channels }: { packing: WeightPacking; channels: number },
): Convolved {
  const { width, height } = convolvedSize(input, kernels, window);
  const cycles: number[][] = [];
  forEachWeightRun(spec, { ...kernels, count: 1 }, packing, (index, length) => {
    cycles.push(Array.from({ length }, (_, lane) => index + lane));
  });
  const sums = new FloatSums(cycles, [Array<number>(spec.macChannels).fill(1)]);
  const weights = splitKernels(kernels) as Uint16Array[];
  const data = new Int32Array(width * height * channels);
  const patch = new Uint16Array(volumeOf(kernels));
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++, at += channels) {
      fillPatch(patch, input, kernels, window, x, y);
      for (let k = 0; k < kernels.count; k++) data[at + k] = sums.of(patch, weights[k])[0];
    }
  }
  return { output: { width, height, channels, data }, saturated: 0 };
}

export function splitKernels(kernels: Kernels): Kernels['data'][] {
  const length = volumeOf(kernels);
  return Array.from({ length: kernels.count }, (_, k) => kernels.data.subarray(k * length, (k + 1) * length));
}

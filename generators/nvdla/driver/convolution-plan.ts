/** A convolution as the hardware computes it, which with Winograd or in fp16 is not quite as the caller gave it. */

import { FP16 } from '../floats.js';
import type { WeightPacking } from '../layouts.js';
import { convolvedSize, describeSize, volumeOf, winogradInputSize } from '../operations.js';
import type { CubeSize, Kernels, Window } from '../operations.js';
import { bytesIn, precisionOf } from '../precisions.js';
import { checkLength, ensure, floatField } from './job.js';
import { paddingOf, pairOf } from './layers.js';
import type { ConvolutionLayer, Cube, Image } from './layers.js';
import { WINOGRAD_GAIN_BITS, transformKernels, winogradWindow } from './winograd.js';

export interface ConvolutionPlan {
  readonly packing: WeightPacking;
  readonly kernels: Kernels;
  /** CDMA's. In fp16 the pad value is bits. */
  readonly window: Window;
  /** The input that CSC is told of. */
  readonly buffered: CubeSize;
  readonly output: CubeSize;
  /** `PRA_TRUNCATE` and `CLIP_TRUNCATE`. */
  readonly inputShift: number;
  readonly shift: number;
}

export function planConvolution(input: Cube | Image, layer: ConvolutionLayer): ConvolutionPlan {
  const { kernels, stride = 1, dilation = 1, padding, padValue = 0, lineExtension = 1, sumShift = 0, winograd } = layer;
  const packing = {
    precision: precisionOf(kernels.data),
    pixels: 'planes' in input,
    lineExtension,
    winograd: !!winograd,
  };
  const window = {
    stride: pairOf(stride),
    dilation: pairOf(dilation),
    padding: paddingOf(padding),
    padValue: packing.precision === 'fp16' ? floatField(padValue, FP16) : padValue,
  };
  const output = convolvedSize(input, kernels, window);
  const direct = { packing, kernels, window, buffered: input, output, inputShift: 0, shift: sumShift };
  checkLayer(input, layer, direct);
  if (!winograd) return direct;

  ensure(!packing.pixels, 'a Winograd convolution takes no pixels');
  const { inputShift = 0 } = winograd === true ? {} : winograd;
  const padded = winogradWindow(input, kernels, window);
  return {
    ...direct,
    kernels: transformKernels(kernels, window.stride),
    window: padded,
    buffered: winogradInputSize(input, padded),
    inputShift,
    shift: sumShift + Math.max(0, WINOGRAD_GAIN_BITS - inputShift),
  };
}

/** What the registers cannot express, so that the golden model would never see it. */
function checkLayer(input: Cube | Image, layer: ConvolutionLayer, { packing, window, output }: ConvolutionPlan): void {
  const { kernels, inputConverter, keep: { rows = 0 } = {} } = layer;
  const { dilation, padValue } = window;
  const { precision, lineExtension } = packing;
  const sizes = `kernels of ${describeSize(kernels)} and an input of ${describeSize(input)}`;
  ensure(kernels.channels === input.channels, `${sizes} differ in their channels`);
  ensure(output.width > 0 && output.height > 0, `${sizes} give no output`);
  checkLength(
    `${kernels.count} kernels of ${describeSize(kernels)}`,
    kernels.data.length,
    kernels.count * volumeOf(kernels),
  );
  ensure(
    input.precision === precision || (packing.pixels && input.precision !== 'fp16' && inputConverter !== undefined),
    `${precision} kernels cannot take ${input.precision} input: only integer pixels change their type, with an inputConverter`,
  );
  const limit = 2 ** (8 * bytesIn(precision) - 1);
  ensure(
    padValue >= -limit && padValue < limit,
    `the pad value is ${padValue}, but must be from ${-limit} to ${limit - 1}`,
  );
  ensure(rows >= 0 && rows <= input.height, `cannot keep ${rows} rows of an input that has ${input.height}`);
  if (packing.pixels) ensure(dilation.x === 1 && dilation.y === 1, 'a convolution of pixels cannot be dilated');
  else ensure(lineExtension === 1 && !inputConverter?.means, 'line extension and means are only for pixels');
}

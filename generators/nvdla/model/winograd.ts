/** The arithmetic of a Winograd convolution, which makes 2 x 2 outputs from each 4 x 4 tile of its input. */

import { FP17 } from '../floats.js';
import { winogradChannels } from '../layouts.js';
import { winogradInputSize } from '../operations.js';
import type { Kernels, Tensor, Window } from '../operations.js';
import type { NvdlaSpec } from '../parameters.js';
import { bytesIn, newElements, precisionOf } from '../precisions.js';
import type { Elements } from '../precisions.js';
import { round, saturate } from './arithmetic.js';
import { fillPatch } from './convolve.js';
import type { Convolved } from './convolve.js';
import { add, fromHalf, subtract, toHalf } from './float.js';
import { splitKernels } from './float-convolve.js';
import { FloatSums } from './float-products.js';

const OUTPUT_TRANSFORM = [
  [1, 1, 1, 0],
  [0, 1, -1, -1],
];
/** For each of a tile's four results, the sign with which each of the 16 positions counts. */
const SIGNS = OUTPUT_TRANSFORM.flatMap((down) =>
  OUTPUT_TRANSFORM.map((across) => down.flatMap((row) => across.map((column) => row * column))),
);

interface TileArithmetic {
  /** The input transform of one channel's 16 values, row by row. */
  transform(values: number[]): number[];
  /** A tile's four sums with one kernel. */
  sums(tile: Elements, kernel: Elements): number[];
}

/** `kernels` are transformed already. `inputShift` and `shift` follow the input transform and the sum, for integers. */
export function convolveTiles(
  spec: NvdlaSpec,
  input: Tensor,
  kernels: Kernels,
  window: Window,
  { inputShift = 0, shift = 0, channels = kernels.count },
): Convolved {
  const extended = winogradInputSize(input, window);
  const [width, height, depth] = [extended.width - 4, extended.height - 4, extended.channels];
  const precision = precisionOf(input.data);
  const { transform, sums } = arithmeticOf(spec, input.data, depth, inputShift);
  const weights = splitKernels(kernels);
  const data = new Int32Array(width * height * channels);
  const tile = newElements(precision, 16 * depth);
  // A position of the extended input is a patch as large as the stride.
  const phases = { width: window.stride.x, height: window.stride.y, channels: input.channels };
  const positions = Array.from({ length: 16 }, (_, i) => tile.subarray(i * depth, (i + 1) * depth));
  let saturated = 0;
  for (let y = 0; y < height; y += 2) {
    for (let x = 0; x < width; x += 2) {
      positions.forEach((position, i) => fillPatch(position, input, phases, window, x + (i % 4), y + (i >> 2)));
      for (let c = 0; c < depth; c++) {
        transform(positions.map((position) => position[c])).forEach((value, i) => (positions[i][c] = value));
      }
      for (let k = 0; k < kernels.count; k++) {
        for (const [i, sum] of sums(tile, weights[k]).entries()) {
          const exact = precision === 'fp16' ? sum : round(sum, shift);
          data[((y + (i >> 1)) * width + x + (i % 2)) * channels + k] = saturate(exact, 32);
          if (saturate(exact, 32) !== exact) saturated++;
        }
      }
    }
  }
  return { output: { width, height, channels, data }, saturated };
}

function arithmeticOf(spec: NvdlaSpec, data: Elements, depth: number, inputShift: number): TileArithmetic {
  if (spec.fp16 && precisionOf(data) === 'fp16') return floatTiles(winogradChannels(spec), depth);
  const bits = 8 * bytesIn(precisionOf(data));
  return {
    transform: (values) =>
      transformTile(
        values,
        (a, b) => a + b,
        (a, b) => a - b,
      ).map((x) => saturate(round(x, Math.min(inputShift, 2)), bits)),
    sums(tile, kernel) {
      const sums = [0, 0, 0, 0];
      for (let position = 0, at = 0; position < 16; position++) {
        let sum = 0;
        for (let c = 0; c < depth; c++, at++) sum += tile[at] * kernel[at];
        for (let i = 0; i < 4; i++) sums[i] += SIGNS[i][position] * sum;
      }
      return sums;
    },
  };
}

function floatTiles(channelsAtOnce: number, depth: number): TileArithmetic {
  const lanes = Array.from({ length: 16 * channelsAtOnce }, (_, lane) => ({
    position: Math.floor(lane / channelsAtOnce),
    channel: lane % channelsAtOnce,
  }));
  const cycles = Array.from({ length: depth / channelsAtOnce }, (_, cycle) =>
    lanes.map(({ position, channel }) => position * depth + cycle * channelsAtOnce + channel),
  );
  const sums = new FloatSums(
    cycles,
    SIGNS.map((signs) => lanes.map(({ position }) => signs[position])),
  );
  return {
    transform: (halves) =>
      transformTile(
        halves.map((half) => fromHalf(half, FP17)),
        (a, b) => add(a, b, FP17),
        (a, b) => subtract(a, b, FP17),
      ).map(toHalf),
    sums: (tile, kernel) => sums.of(tile as Uint16Array, kernel as Uint16Array),
  };
}

type Step = (a: number, b: number) => number;

/** In place: down each column, and then along each row. */
function transformTile(values: number[], plus: Step, minus: Step): number[] {
  const transformLine = (first: number, pitch: number): void => {
    const [a, b, c, d] = [0, 1, 2, 3].map((i) => values[first + i * pitch]);
    [minus(a, c), plus(b, c), minus(c, b), minus(b, d)].forEach((x, i) => (values[first + i * pitch] = x));
  };
  for (let column = 0; column < 4; column++) transformLine(column, 4);
  for (let row = 0; row < 4; row++) transformLine(4 * row, 1);
  return values;
}

/** The arithmetic of CDP in fp16, which has no converters. */

import { FP17 } from '../floats.js';
import type { Normalisation, Tensor } from '../operations.js';
import { add, fromHalf, multiply, toHalf } from './float.js';
import { lookUpFloats } from './float-lookup.js';
import type { Normalised } from './normalise.js';

/** The input as the bits of fp32 numbers. Channels from `channels` on are padding, and become 0. */
export function widenInput(input: Tensor, channels = input.channels): Tensor<Int32Array> {
  const data = new Int32Array(input.data).map((half, i) => (i % input.channels < channels ? fromHalf(half, FP17) : 0));
  return { ...input, data };
}

/** What the table is given. The order of the additions shows in the result. */
export function floatTableInputs({ channels, data }: Tensor<Int32Array>, length?: number): Int32Array {
  if (length === undefined) return data.slice();
  const squares = data.map((x) => multiply(x, x));
  return squares.map((centre, i) => {
    const channel = i % channels;
    const pairAt = (distance: number): number =>
      add(channel >= distance ? squares[i - distance] : 0, channel + distance < channels ? squares[i + distance] : 0);
    let sum = add(pairAt(1), centre);
    for (let distance = 2; 2 * distance < length; distance++) sum = add(sum, pairAt(distance));
    return sum;
  });
}

export function normaliseFloats(
  input: Tensor,
  layer: Pick<Normalisation, 'length' | 'table' | 'multiply'>,
  channels?: number,
): Normalised {
  const wide = widenInput(input, channels);
  const values = floatTableInputs(wide, layer.length);
  const counts = lookUpFloats(values, layer.table, 'CDP');
  const data = Uint16Array.from(values, (x, i) => toHalf(layer.multiply ? multiply(x, wide.data[i], FP17) : x));
  return { output: { ...input, data }, saturated: 0, counts };
}

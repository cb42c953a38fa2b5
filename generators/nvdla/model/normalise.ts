/** The arithmetic of CDP for integers. */

import type { Converter, Normalisation, Tensor } from '../operations.js';
import { precisionOf } from '../precisions.js';
import { convert, convertAll } from './arithmetic.js';
import type { Converted } from './arithmetic.js';
import { lookUp } from './lookup.js';
import type { LookupCounts } from './lookup.js';

export interface Normalised extends Converted {
  readonly counts: LookupCounts;
}

/** The input in 9 or 17 bits. Channels from `channels` on are padding, and become 0. */
export function convertInput(input: Tensor, converter: Converter, channels = input.channels): Tensor<Float64Array> {
  const bits = 8 * input.data.BYTES_PER_ELEMENT + 1;
  const data = new Float64Array(input.data).map((x, i) =>
    i % input.channels < channels ? convert(x, converter, bits) : 0,
  );
  return { ...input, data };
}

/** What the table is given: the sum of squares over `length` channels about each element, or else the element. */
export function tableInputs({ channels, data }: Tensor<Float64Array>, length?: number): Float64Array {
  if (length === undefined) return data.slice();
  const reach = (length - 1) / 2;
  return data.map((_, i) => {
    const channel = i % channels;
    const last = i + Math.min(reach, channels - 1 - channel);
    let sum = 0;
    for (let at = i - Math.min(reach, channel); at <= last; at++) sum += data[at] * data[at];
    return sum;
  });
}

/** All between the two converters. */
export function scaleByTable(
  converted: Tensor<Float64Array>,
  { length, table, multiply }: Omit<Normalisation, 'inputConverter' | 'converter'>,
): { scaled: Tensor<Float64Array>; counts: LookupCounts } {
  const values = tableInputs(converted, length);
  const counts = lookUp(values, table, 'CDP');
  const data = multiply ? values.map((value, i) => value * converted.data[i]) : values;
  return { scaled: { ...converted, data }, counts };
}

export function normalise(input: Tensor, layer: Normalisation, channels?: number): Normalised {
  const { scaled, counts } = scaleByTable(convertInput(input, layer.inputConverter, channels), layer);
  return { ...convertAll(scaled, [layer.converter], precisionOf(input.data)), counts };
}

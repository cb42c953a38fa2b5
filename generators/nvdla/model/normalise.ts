/** The arithmetic of CDP, up to its output converter. */

import type { Converter, Normalisation, Tensor } from '../operations.js';
import { convert } from './arithmetic.js';
import { lookUp } from './lookup.js';
import type { LookupCounts } from './lookup.js';

/** The input in 9 bits. Channels from `channels` on are padding, and become 0. */
export function convertInput(input: Tensor, converter: Converter, channels = input.channels): Tensor<Int32Array> {
  const data = new Int32Array(input.data).map((x, i) => (i % input.channels < channels ? convert(x, converter, 9) : 0));
  return { ...input, data };
}

/** What the table is given: the sum of squares over `length` channels about each element, or else the element. */
export function tableInputs({ channels, data }: Tensor<Int32Array>, length?: number): Int32Array {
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

export function normalise(
  converted: Tensor<Int32Array>,
  { length, table, multiply }: Omit<Normalisation, 'inputConverter' | 'converter'>,
): { scaled: Tensor<Int32Array>; counts: LookupCounts } {
  const values = tableInputs(converted, length);
  const counts = lookUp(values, table, 'CDP');
  const data = multiply ? values.map((value, i) => value * converted.data[i]) : values;
  return { scaled: { ...converted, data }, counts };
}

/** NVDLA's integer arithmetic. Values are doubles, which are exact up to 2^53; wider products go through BigInt. */

import { FP16, encodeFloat } from '../floats.js';
import type { Converter, Tensor } from '../operations.js';
import { newElements } from '../precisions.js';
import type { PrecisionName } from '../precisions.js';

const LARGEST_SHIFT = 128;
/** 2^-n for n from -128 to 128. `**` is slow in an inner loop. */
const STEPS = Float64Array.from({ length: 2 * LARGEST_SHIFT + 1 }, (_, i) => 2 ** (LARGEST_SHIFT - i));

/** x / 2^shift to the nearest integer, halves away from zero. A negative shift goes to the left. */
export function round(x: number, shift: number): number {
  const magnitude = Math.round(Math.abs(x) * STEPS[Math.min(shift, LARGEST_SHIFT) + LARGEST_SHIFT]);
  return x < 0 ? 0 - magnitude : magnitude;
}

/** `round(a * b, shift)`, exact wherever the result is below 2^53. */
export function roundProduct(a: number, b: number, shift: number): number {
  const product = a * b;
  if (Math.abs(product) <= Number.MAX_SAFE_INTEGER || shift <= 0) return round(product, shift);
  const halves = (BigInt(Math.abs(a)) * BigInt(Math.abs(b))) >> BigInt(shift - 1);
  return Math.sign(product) * Number((halves + 1n) >> 1n);
}

/** x clamped to `bits` signed bits, at most 32. */
export function saturate(x: number, bits: number): number {
  const most = 0x7fffffff >> (32 - bits);
  return x > most ? most : x < -most - 1 ? -most - 1 : x;
}

/** The low `bits` bits of x, as a signed number. */
export function wrap(x: number, bits: number): number {
  return (x << (32 - bits)) >> (32 - bits);
}

export function convert(x: number, { offset, scale, shift }: Converter, bits: number): number {
  return saturate(roundProduct(x - offset, scale, shift), bits);
}

/** The bits to which a converter saturates on the way to each precision. */
export const CONVERTED_BITS = { int8: 8, int16: 16, fp16: 17 } as const;

export interface Converted {
  readonly output: Tensor;
  /** The elements that had to be clamped. */
  readonly saturated: number;
}

/** Converts integers. Several converters take turns, as for the channels of pixels. */
export function convertAll(
  input: Tensor<ArrayLike<number>>,
  converters: readonly Converter[],
  precision: PrecisionName,
): Converted {
  const data = newElements(precision, input.data.length);
  const bits = CONVERTED_BITS[precision];
  let saturated = 0;
  for (let i = 0; i < data.length; i++) {
    const exact = convert(input.data[i], converters[i % converters.length], 32);
    const clamped = saturate(exact, bits);
    data[i] = precision === 'fp16' ? encodeFloat(clamped, FP16) : clamped;
    if (clamped !== exact) saturated++;
  }
  return { output: { ...input, data }, saturated };
}

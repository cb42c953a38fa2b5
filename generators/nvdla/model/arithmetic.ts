/** NVDLA's integer arithmetic. Values are doubles, which are exact up to 2^53; wider products go through BigInt. */

import type { Converter, Tensor } from '../operations.js';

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

/** An output converter: gives signed bytes, and counts those that it had to clamp. */
export function convertToBytes(input: Tensor<Int32Array>, converter: Converter): { output: Tensor; saturated: number } {
  const data = new Int8Array(input.data.length);
  let saturated = 0;
  for (let i = 0; i < data.length; i++) {
    const exact = convert(input.data[i], converter, 32);
    data[i] = saturate(exact, 8);
    if (data[i] !== exact) saturated++;
  }
  return { output: { ...input, data }, saturated };
}

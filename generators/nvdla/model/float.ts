/**
 * The floating-point steps of SDP, PDP and CDP. Every operand and result is the 32 bits of an fp32 number, even where
 * it was rounded to fp17, since JavaScript's own numbers do not keep a NaN's sign and payload.
 */

import { FP16, FP32, decodeFloat, encodeFloat, octaveOf, roundToEven, twoTo } from '../floats.js';
import type { FloatFormat } from '../floats.js';

const value = new Float32Array(1);
const word = new Int32Array(value.buffer);
const FP32_NAN = 0x7f800000;
const FP16_NAN = 0x7c00;
const PAYLOAD = 0x3ff;

export function valueOf(bits: number): number {
  word[0] = bits;
  return value[0];
}

export function isNan(bits: number): boolean {
  return (bits & 0x7fffffff) > FP32_NAN;
}

export function isHalfNan(half: number): boolean {
  return (half & 0x7fff) > FP16_NAN;
}

/** Halves go to even. Below the normal range is a signed zero, and above it the largest number. */
export function rounded(x: number, { exponentBits, fractionBits }: FloatFormat = FP32): number {
  const bias = (1 << (exponentBits - 1)) - 1;
  const most = (2 - twoTo(-fractionBits)) * twoTo(bias);
  const clamped = Math.min(Math.abs(x), most);
  const step = twoTo(Math.max(octaveOf(clamped), -bias) - fractionBits);
  const magnitude = roundToEven(clamped / step) * step;
  value[0] = (x < 0 || Object.is(x, -0) ? -1 : 1) * (magnitude < twoTo(1 - bias) ? 0 : magnitude);
  return word[0];
}

/** An infinity is read as the largest number of `format`. */
export function fromHalf(half: number, format = FP32): number {
  if (isHalfNan(half)) return ((half & 0x8000) << 16) | FP32_NAN | (half & PAYLOAD);
  return rounded(decodeFloat(half, FP16), format);
}

export function toHalf(bits: number): number {
  return isNan(bits) ? ((bits >>> 16) & 0x8000) | FP16_NAN | (bits & PAYLOAD) : encodeFloat(valueOf(bits), FP16);
}

export function narrow(bits: number, format: FloatFormat): number {
  return isNan(bits) ? bits : rounded(valueOf(bits), format);
}

/** An exact zero has the sign of `a`. */
export function add(a: number, b: number, format = FP32): number {
  if (isNan(a) || isNan(b)) return isNan(a) ? a : b;
  const sum = valueOf(a) + valueOf(b);
  return sum === 0 ? a & 0x80000000 : rounded(sum, format);
}

export function subtract(a: number, b: number, format = FP32): number {
  return add(a, isNan(b) ? b : b ^ 0x80000000, format);
}

export function multiply(a: number, b: number, format = FP32): number {
  return isNan(a) ? a : isNan(b) ? b : rounded(valueOf(a) * valueOf(b), format);
}

/** Rises with the number, and puts -0 below +0. */
export function rankOf(bits: number): number {
  return bits < 0 ? bits ^ 0x7fffffff : bits;
}

/** Counts the NaNs and infinities in fp16 data, and then makes each NaN 0 if `nanToZero` is set. */
export function screen(data: Uint16Array, nanToZero = false): { nans: number; infinities: number } {
  let [nans, infinities] = [0, 0];
  for (let i = 0; i < data.length; i++) {
    if ((data[i] & 0x7fff) === FP16_NAN) infinities++;
    if (!isHalfNan(data[i])) continue;
    nans++;
    if (nanToZero) data[i] = 0;
  }
  return { nans, infinities };
}

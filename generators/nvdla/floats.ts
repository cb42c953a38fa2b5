/** How NVDLA's three floating-point formats encode numbers. */

export interface FloatFormat {
  readonly exponentBits: number;
  readonly fractionBits: number;
}

export const FP16: FloatFormat = { exponentBits: 5, fractionBits: 10 };
export const FP17: FloatFormat = { exponentBits: 6, fractionBits: 10 };
export const FP32: FloatFormat = { exponentBits: 8, fractionBits: 23 };

const POWERS = Float64Array.from({ length: 1024 }, (_, i) => 2 ** (i - 512));
const double = new DataView(new ArrayBuffer(8));

/** 2^n, for n within ±511. `**` is slow in an inner loop. */
export function twoTo(n: number): number {
  return POWERS[n + 512];
}

/** ⌊log2 |x|⌋, exactly. */
export function octaveOf(x: number): number {
  double.setFloat64(0, x);
  return ((double.getUint16(0) >> 4) & 0x7ff) - 1023;
}

export function decodeFloat(bits: number, { exponentBits, fractionBits }: FloatFormat): number {
  const [top, one] = [(1 << exponentBits) - 1, 1 << fractionBits];
  const exponent = (bits >>> fractionBits) & top;
  const fraction = bits & (one - 1);
  const sign = (bits >>> (exponentBits + fractionBits)) & 1 ? -1 : 1;
  if (exponent === top) return fraction === 0 ? sign * Infinity : NaN;
  return sign * (exponent === 0 ? 2 * fraction : one + fraction) * twoTo(exponent - (top >> 1) - fractionBits);
}

/** Rounds halves to even. A finite number that is too large becomes the format's largest. */
export function encodeFloat(x: number, { exponentBits, fractionBits }: FloatFormat): number {
  const [top, one] = [(1 << exponentBits) - 1, 1 << fractionBits];
  if (Number.isNaN(x)) return (top + 0.5) * one;
  const sign = x < 0 || Object.is(x, -0) ? (top + 1) * one : 0;
  if (!Number.isFinite(x)) return sign + top * one;
  const exponent = Math.min(top, Math.max(1, octaveOf(x) + (top >> 1)));
  const significand = roundToEven(Math.abs(x) * twoTo(fractionBits + (top >> 1) - exponent));
  return sign + Math.min((exponent - 1) * one + significand, top * one - 1);
}

export function roundToEven(x: number): number {
  const nearest = Math.round(x);
  return nearest - x === 0.5 && nearest % 2 !== 0 ? nearest - 1 : nearest;
}

/** The data of an fp16 tensor. */
export function toFp16(values: ArrayLike<number>): Uint16Array {
  return new Uint16Array(values.length).map((_, i) => encodeFloat(values[i], FP16));
}

export function fromFp16(data: ArrayLike<number>): Float32Array {
  return new Float32Array(data.length).map((_, i) => decodeFloat(data[i], FP16));
}

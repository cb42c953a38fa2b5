/** Floating-point formats, and how their bits are read. A number travels as a `UInt`: sign, exponent, fraction. */

import { concat, InputError, literal, Bool, mux, uint, UInt } from '../../../dsl/index.js';
import type { UIntType } from '../../../dsl/index.js';

/**
 * Under `ieee`, overflow gives an infinity, x - x is +0, and a NaN comes out quiet, with its payload at the top.
 *
 * Under `saturating`, nothing makes an infinity or a new NaN. Overflow gives the largest number, which is also how an
 * infinite operand is read. An exact zero sum has its first operand's sign. A NaN keeps the low bits of its payload.
 */
export type FloatRules = 'ieee' | 'saturating';

export interface FloatOptions {
  readonly exponentBits: number;
  readonly fractionBits: number;
  readonly rules: FloatRules;
  /** Without them, operands and rounded results below the normal range are signed zeros. By default, only under `ieee`. */
  readonly subnormals?: boolean;
  /** Where a result halfway between two numbers goes. `halfEven` by default. */
  readonly rounding?: 'halfEven' | 'halfAway';
}

export type FloatFormat = Required<FloatOptions>;

export function floatFormat(options: FloatOptions): FloatFormat {
  const { exponentBits, fractionBits, rules, subnormals = rules === 'ieee', rounding = 'halfEven' } = options;
  if (!Number.isInteger(exponentBits) || exponentBits < 2 || exponentBits > 30)
    throw new InputError(`A floating-point format needs 2 to 30 exponentBits, not ${exponentBits}.`);
  if (!Number.isInteger(fractionBits) || fractionBits < 1)
    throw new InputError(`A floating-point format needs 1 or more fractionBits, not ${fractionBits}.`);
  return { exponentBits, fractionBits, rules, subnormals, rounding };
}

export const typeOf = (format: FloatFormat): UIntType => UInt(1 + format.exponentBits + format.fractionBits);
export const nameOf = (format: FloatFormat): string => `fp${typeOf(format).width}`;
export const biasOf = (format: FloatFormat): number => 2 ** (format.exponentBits - 1) - 1;

/** The bits below the sign of infinity. Those of the largest number are one less. */
export function infinityOf({ exponentBits, fractionBits }: FloatFormat): bigint {
  return BigInt(2 ** exponentBits - 1) << BigInt(fractionBits);
}

export interface FloatFields {
  readonly isNegative: Bool;
  readonly exponent: UInt;
  readonly fraction: UInt;
  /** Exponent and fraction together, which order numbers by size. */
  readonly magnitude: UInt;
}

export function fieldsOf(format: FloatFormat, value: UInt): FloatFields {
  const { width } = typeOf(format);
  if (value.width !== width)
    throw new InputError(`An operand of ${value.width} bits is given to ${nameOf(format)}, which has ${width}.`);
  return {
    isNegative: value.bit(width - 1),
    exponent: value.bits(width - 2, format.fractionBits),
    fraction: value.truncate(format.fractionBits),
    magnitude: value.truncate(width - 1),
  };
}

export function isNaN(format: FloatFormat, value: UInt): Bool {
  const { exponent, fraction } = fieldsOf(format, value);
  return exponent.allSet().and(fraction.anySet());
}

export function isInfinite(format: FloatFormat, value: UInt): Bool {
  return fieldsOf(format, value).magnitude.eq(infinityOf(format));
}

/** The bits below the sign, as arithmetic reads them under the format's rules. They mean nothing for a NaN. */
export function magnitudeOf(format: FloatFormat, value: UInt): UInt {
  const { exponent, magnitude } = fieldsOf(format, value);
  const finite = format.rules === 'ieee' ? magnitude : mux(exponent.allSet(), infinityOf(format) - 1n, magnitude);
  return format.subnormals ? finite : mux(exponent.isZero(), 0, finite);
}

/** A magnitude is `significand` times 2^(`exponent` - bias - fractionBits). */
export function split(format: FloatFormat, magnitude: UInt): { exponent: UInt; significand: UInt } {
  const field = magnitude.shr(format.fractionBits);
  const isNormal = field.anySet();
  return {
    exponent: format.subnormals ? mux(isNormal, field, uint(1)) : field,
    significand: concat(isNormal, magnitude.truncate(format.fractionBits)),
  };
}

/** Whether an operand takes part as an infinity, which none does under the saturating rules. */
export function actsInfinite(format: FloatFormat, value: UInt): Bool {
  return format.rules === 'ieee' ? isInfinite(format, value) : literal(Bool, false);
}

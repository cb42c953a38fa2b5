/** The second step of every operator: from an exact or sticky result to the nearest number of a format. */

import { bitsFor, Bool, concat, input, Module, mux, output, SInt, Struct, uint, UInt } from '../../../dsl/index.js';
import type { BoolType, SIntType, StructType, UIntType } from '../../../dsl/index.js';
import { infinityOf, nameOf, typeOf, type FloatFormat } from './format.js';

export interface UnroundedShape {
  readonly exponentBits: number;
  /** At least the format's fraction bits and three more. */
  readonly significandBits: number;
  /** The most leading zeros that a significand other than 0 can have. */
  readonly leadingZeros: number;
}

export type UnroundedType = StructType<{
  isNegative: BoolType;
  isNan: BoolType;
  isInfinite: BoolType;
  exponent: SIntType;
  significand: UIntType;
}>;

/** `exponent` is biased, and belongs to the significand's top bit. A NaN has its fraction in the significand's low bits. */
export function Unrounded({ exponentBits, significandBits }: UnroundedShape): UnroundedType {
  const [exponent, significand] = [SInt(exponentBits), UInt(significandBits)];
  return Struct({ isNegative: Bool, isNan: Bool, isInfinite: Bool, exponent, significand });
}

/** Shifts left until the top bit is set, by at most the `limit`'s next power of two less one. */
export function normalize(value: UInt, limit: number = value.width - 1): { normal: UInt; zeros: UInt } {
  const shifts: Bool[] = [];
  let normal = value;
  for (let bit = bitsFor(limit) - 1; bit >= 0; bit--) {
    const isEmpty = normal.shr(value.width - 2 ** bit).isZero();
    normal = mux(isEmpty, normal.shl(2 ** bit).truncate(value.width), normal);
    shifts.push(isEmpty);
  }
  return { normal, zeros: concat(...shifts) };
}

/** The top `width` bits. The lowest of them is sticky: it is also set if any bit below it is. */
export function topBits(value: UInt, width: number): UInt {
  if (value.width <= width) return value.shl(width - value.width);
  const cut = value.width - width + 1;
  return concat(value.shr(cut), value.truncate(cut).anySet());
}

/** Shifts right, with a sticky lowest bit. */
export function shiftSticky(value: UInt, amount: UInt): UInt {
  const distance = amount.saturate(Math.min(amount.width, bitsFor(value.width)));
  const kept = uint((1n << BigInt(value.width)) - 1n).shl(distance);
  const isInexact = value.and(kept.truncate(value.width).not()).anySet();
  return value.shr(distance).or(isInexact.asUInt());
}

export interface FloatRounderParams extends UnroundedShape {
  readonly format: FloatFormat;
}

/** Normalizes, rounds and packs. Combinational. */
export class FloatRounder extends Module<FloatRounderParams> {
  in = input(Unrounded(this.params));
  out = output(typeOf(this.params.format));

  override moduleName(): string {
    return `${nameOf(this.params.format)}_rounder`;
  }

  build(): void {
    const { format, leadingZeros } = this.params;
    const { exponentBits, fractionBits } = format;
    const { isNegative, isNan, isInfinite, significand } = this.in;
    const { normal, zeros } = normalize(significand, leadingZeros);
    const isZero = normal.bit(normal.width - 1).not();
    let exponent = this.in.exponent.sub(zeros.toSInt());
    let digits = topBits(normal, fractionBits + 3);
    if (format.subnormals) {
      const deficit = exponent.neg().add(1).saturateUnsigned(bitsFor(digits.width));
      digits = shiftSticky(digits, deficit);
      exponent = exponent.max(0);
    }

    const roundsUp = digits.bit(1).and(format.rounding === 'halfAway' || digits.bit(0).or(digits.bit(2)));
    // A carry out of the fraction steps the exponent, as it should.
    const rounded = concat(exponent, digits.bits(fractionBits + 1, 2))
      .asSInt()
      .add(roundsUp.asUInt().toSInt());
    const field = rounded.shr(fractionBits);
    const vanishes = isZero.or(!format.subnormals && field.le(0));
    const overflows = isInfinite.or(isZero.not().and(field.ge(2 ** exponentBits - 1)));

    const infinity = uint(infinityOf(format));
    const limit = infinityOf(format) - (format.rules === 'ieee' ? 0n : 1n);
    const number = mux(overflows, limit, mux(vanishes, 0, rounded.asUInt().truncate(infinity.width)));
    const quiet = format.rules === 'ieee' ? 1n << BigInt(fractionBits - 1) : 0n;
    const nan = infinity.or(significand.truncate(fractionBits).or(quiet));
    this.out.set(concat(isNegative, mux(isNan, nan, number)));
  }
}

/** The first step of an operator. Combinational. */
export abstract class FloatStep<Params extends { readonly format: FloatFormat }> extends Module<Params> {
  out = output(Unrounded(this.shape()));

  abstract shape(): UnroundedShape;
}

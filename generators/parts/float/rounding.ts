/** The second step of every operator: from an exact or sticky result to the nearest number of a format. */

import {
  any,
  bitsFor,
  Bool,
  concat,
  input,
  Module,
  mux,
  output,
  range,
  sint,
  SInt,
  Struct,
  uint,
  UInt,
} from '../../../dsl/index.js';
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

/** Shifts left until the top bit is set, or by `budget` if that is less. Only 0 may have more than `mostZeros` leading zeros. */
export function normalize(value: UInt, mostZeros = value.width - 1, budget?: SInt): { normal: UInt; zeros: UInt } {
  const steps = bitsFor(mostZeros);
  const allowed = budget?.saturateUnsigned(steps) ?? uint(2 ** steps - 1, steps);
  const shifts: Bool[] = [];
  let [normal, hasSlack] = [value, any([])];
  for (const step of range(steps).reverse()) {
    const isEmpty = normal.shr(value.width - 2 ** step).isZero();
    const isTaken = isEmpty.and(allowed.bit(step).or(hasSlack));
    hasSlack = hasSlack.or(allowed.bit(step).and(isEmpty.not()));
    normal = mux(isTaken, normal.shl(2 ** step).truncate(value.width), normal);
    shifts.push(isTaken);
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
    const budget = format.subnormals ? this.in.exponent.sub(1) : undefined;
    const { normal, zeros } = normalize(significand, leadingZeros, budget);
    const exponent = this.in.exponent.sub(zeros.toSInt());
    let digits = topBits(normal, fractionBits + 3);
    if (budget) {
      const deficit = budget.neg().saturateUnsigned(bitsFor(digits.width));
      const tiny = shiftSticky(topBits(significand, digits.width), deficit);
      digits = mux(budget.isNegative(), tiny, digits);
    }
    const isNormal = digits.bit(fractionBits + 2);
    const fraction = digits.bits(fractionBits + 1, 2);

    const roundsUp = digits.bit(1).and(format.rounding === 'halfAway' || digits.bit(0).or(digits.bit(2)));
    const carries = roundsUp.and(fraction.allSet());
    const field = mux(isNormal.or(!format.subnormals), exponent.truncate(exponentBits).asUInt(), 0);
    const rounded = concat(field, fraction).addWrap(roundsUp.asUInt());
    const reaches = (least: number): Bool =>
      isNormal.and(exponent.ge(least).or(carries.and(exponent.eq(sint(least - 1)))));
    const overflows = isInfinite.or(reaches(2 ** exponentBits - 1));
    const vanishes = reaches(1).or(format.subnormals).not();

    const infinity = uint(infinityOf(format));
    const limit = infinityOf(format) - (format.rules === 'ieee' ? 0n : 1n);
    const number = mux(overflows, limit, mux(vanishes, 0, rounded));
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

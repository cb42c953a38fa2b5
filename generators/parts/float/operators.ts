/** The first steps of addition and multiplication. A `FloatRounder` finishes either. */

import { Bool, input, mux, UInt } from '../../../dsl/index.js';
import { actsInfinite, biasOf, fieldsOf, isNaN, magnitudeOf, nameOf, split, typeOf } from './format.js';
import type { FloatFormat } from './format.js';
import { FloatStep, shiftSticky, topBits, type UnroundedShape } from './rounding.js';

interface Outcome {
  readonly isNegative: Bool;
  /** IEEE 754 makes a NaN of it. */
  readonly isInvalid: Bool;
  readonly significand: UInt;
}

abstract class TwoOperands<Params extends { readonly format: FloatFormat }> extends FloatStep<Params> {
  a = input(typeOf(this.params.format));
  b = input(typeOf(this.params.format));

  /** Sets all of `out` but the exponent. A NaN operand takes the outcome's place, the first one if both are. */
  protected deliver({ isNegative, isInvalid, significand }: Outcome): void {
    const { format } = this.params;
    const aIsNan = isNaN(format, this.a);
    const passesNan = aIsNan.or(isNaN(format, this.b));
    const nan = fieldsOf(format, mux(aIsNan, this.a, this.b));
    this.out.isNegative.set(mux(passesNan, nan.isNegative, isNegative.and(isInvalid.not())));
    this.out.isNan.set(passesNan.or(isInvalid));
    this.out.isInfinite.set(actsInfinite(format, this.a).or(actsInfinite(format, this.b)));
    this.out.significand.set(mux(passesNan, nan.fraction, mux(isInvalid, 0, significand)));
  }
}

/** Aligns the smaller operand with the larger, and adds or subtracts. */
export class FloatAdder extends TwoOperands<{ readonly format: FloatFormat; readonly subtracts: boolean }> {
  override moduleName(): string {
    return `${nameOf(this.params.format)}_${this.params.subtracts ? 'subtractor' : 'adder'}`;
  }

  shape(): UnroundedShape {
    const { exponentBits, fractionBits } = this.params.format;
    return { exponentBits: exponentBits + 2, significandBits: fractionBits + 5, leadingZeros: fractionBits + 2 };
  }

  build(): void {
    const { format, subtracts } = this.params;
    const aIsNegative = fieldsOf(format, this.a).isNegative;
    const bIsNegative = fieldsOf(format, this.b).isNegative.xor(subtracts);
    const areOpposed = aIsNegative.xor(bIsNegative);
    const aSize = magnitudeOf(format, this.a);
    const bSize = magnitudeOf(format, this.b);
    const left = split(format, aSize);
    const right = split(format, bSize);
    // The exponents alone say which operand moves, long before it is known which is the larger.
    const movesA = left.exponent.lt(right.exponent);
    const distance = mux(movesA, right.exponent.subWrap(left.exponent), left.exponent.subWrap(right.exponent));
    const bIsLarger = aSize.lt(bSize);

    // Three bits below the fraction are enough: a difference that loses more than one leading bit is exact.
    const fixed = mux(movesA, right.significand, left.significand).shl(3);
    const moved = shiftSticky(mux(movesA, left.significand, right.significand).shl(3), distance);
    const movedIsLarger = bIsLarger.xor(movesA);
    const addend = (value: UInt, isSmaller: Bool): UInt => {
      const wide = value.extend(value.width + 1);
      return mux(areOpposed.and(isSmaller), wide.not(), wide);
    };
    const total = addend(fixed, movedIsLarger).addWrap(addend(moved, movedIsLarger.not())).addWrap(areOpposed.asUInt());

    const cancels = areOpposed.and(format.rules === 'ieee', aSize.eq(bSize));
    this.out.exponent.set(mux(movesA, right.exponent, left.exponent).add(1).toSInt());
    this.deliver({
      isNegative: mux(bIsLarger, bIsNegative, aIsNegative).and(cancels.not()),
      isInvalid: cancels.and(actsInfinite(format, this.a)),
      significand: total,
    });
  }
}

/** Multiplies the significands and adds the exponents. */
export class FloatMultiplier extends TwoOperands<{ readonly format: FloatFormat }> {
  override moduleName(): string {
    return `${nameOf(this.params.format)}_multiplier`;
  }

  shape(): UnroundedShape {
    const { exponentBits, fractionBits, subnormals } = this.params.format;
    const significandBits = Math.max(subnormals ? 2 * fractionBits + 2 : 0, fractionBits + 4);
    return { exponentBits: exponentBits + 2, significandBits, leadingZeros: subnormals ? 2 * fractionBits + 1 : 1 };
  }

  build(): void {
    const { format } = this.params;
    const left = split(format, magnitudeOf(format, this.a));
    const right = split(format, magnitudeOf(format, this.b));
    const product = left.significand.mul(right.significand);
    const exponent = left.exponent
      .add(right.exponent)
      .toSInt()
      .subWrap(biasOf(format) - 1);
    const hasZero = left.significand.isZero().or(right.significand.isZero());
    this.out.exponent.set(exponent);
    this.deliver({
      isNegative: fieldsOf(format, this.a).isNegative.xor(fieldsOf(format, this.b).isNegative),
      isInvalid: hasZero.and(actsInfinite(format, this.a).or(actsInfinite(format, this.b))),
      significand: topBits(product, this.out.significand.width),
    });
  }
}

/** Between formats, and to and from integers. */

import { bitsFor, input, Module, mux, output, sint, SInt, UInt } from '../../../dsl/index.js';
import type { Rounding } from '../../../dsl/index.js';
import { biasOf, fieldsOf, isInfinite, isNaN, nameOf, split, typeOf, type FloatFormat } from './format.js';
import { FloatStep, topBits, type UnroundedShape } from './rounding.js';

/** Exponent and significand, with an infinity left as it is. */
function read(format: FloatFormat, value: UInt): { exponent: UInt; significand: UInt } {
  const { exponent, magnitude } = fieldsOf(format, value);
  return split(format, format.subnormals ? magnitude : mux(exponent.isZero(), 0, magnitude));
}

/** The first step from one format to another. An infinity overflows in the new format, however wide that is. */
export class FloatConverter extends FloatStep<{ readonly format: FloatFormat; readonly from: FloatFormat }> {
  in = input(typeOf(this.params.from));

  override moduleName(): string {
    return `${nameOf(this.params.from)}_to_${nameOf(this.params.format)}`;
  }

  shape(): UnroundedShape {
    const { format, from } = this.params;
    return {
      exponentBits: Math.max(format.exponentBits, from.exponentBits) + 2,
      significandBits: Math.max(format.fractionBits + 3, from.subnormals ? from.fractionBits + 1 : 0),
      leadingZeros: from.subnormals ? from.fractionBits : 0,
    };
  }

  build(): void {
    const { format, from } = this.params;
    const { isNegative, fraction } = fieldsOf(from, this.in);
    const { exponent, significand } = read(from, this.in);
    const isNan = isNaN(from, this.in);
    this.out.set({
      isNegative,
      isNan,
      isInfinite: isInfinite(from, this.in),
      exponent: exponent
        .toSInt()
        .extend(this.out.exponent.width)
        .addWrap(biasOf(format) - biasOf(from)),
      significand: mux(isNan, this.payload(fraction), topBits(significand, this.out.significand.width)),
    });
  }

  private payload(fraction: UInt): UInt {
    const { fractionBits, rules } = this.params.format;
    if (rules === 'ieee') return fraction.shl(fractionBits).shr(fraction.width);
    if (fractionBits >= fraction.width) return fraction;
    // With no bit left, it would turn into an infinity.
    const kept = fraction.truncate(fractionBits);
    return kept.or(
      kept
        .isZero()
        .asUInt()
        .shl(fractionBits - 1),
    );
  }
}

export interface FixedPointParams {
  readonly format: FloatFormat;
  /** Of the signed integer. */
  readonly width: number;
  /** The integer counts units of 2^-`fractionBits`. */
  readonly fractionBits: number;
}

/** The first step from a signed integer. */
export class IntegerToFloat extends FloatStep<FixedPointParams> {
  in = input(SInt(this.params.width));

  override moduleName(): string {
    return `int${this.params.width}_to_${nameOf(this.params.format)}`;
  }

  shape(): UnroundedShape {
    const { format, width } = this.params;
    const significandBits = Math.max(width, format.fractionBits + 3);
    return { exponentBits: this.topExponent().width, significandBits, leadingZeros: width - 1 };
  }

  build(): void {
    const significand = topBits(this.in.abs(), this.out.significand.width);
    const exponent = this.topExponent();
    this.out.set({ isNegative: this.in.isNegative(), isNan: false, isInfinite: false, exponent, significand });
  }

  private topExponent(): SInt {
    const { format, width, fractionBits } = this.params;
    return sint(biasOf(format) + width - 1 - fractionBits);
  }
}

export type IntegerRounding = Rounding | 'towardZero';

/** To a signed integer, saturating. A NaN gives the most negative one. Combinational. */
export class FloatToInteger extends Module<FixedPointParams & { readonly rounding: IntegerRounding }> {
  in = input(typeOf(this.params.format));
  out = output(SInt(this.params.width));

  override moduleName(): string {
    return `${nameOf(this.params.format)}_to_int${this.params.width}`;
  }

  build(): void {
    const { format, width, fractionBits, rounding } = this.params;
    const { isNegative } = fieldsOf(format, this.in);
    const { exponent, significand } = read(format, this.in);
    // Placed this high, every significand but 0 is too large, so it only ever has to move right.
    const headroom = width + (format.subnormals ? 0 : -Math.min(width, format.fractionBits));
    const raised = significand.shl(headroom);
    const distance = sint(biasOf(format) + format.fractionBits + headroom - fractionBits).sub(exponent.toSInt());
    const shift = distance.saturateUnsigned(bitsFor(raised.width + 1));
    const signed = (size: UInt): SInt => mux(isNegative, size.neg(), size.toSInt());
    const whole = rounding === 'towardZero' ? signed(raised.shr(shift)) : signed(raised).roundShift(shift, rounding);

    const isNan = isNaN(format, this.in);
    const largest = sint((1n << BigInt(width - 1)) - 1n, width);
    const limit = mux(isNegative.or(isNan), largest.not(), largest);
    this.out.set(mux(isNan.or(isInfinite(format, this.in)), limit, whole.saturate(width)));
  }
}

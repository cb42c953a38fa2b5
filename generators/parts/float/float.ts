import { concat, mux, uint } from '../../../dsl/index.js';
import type { Bool, Pipe, SInt, UInt, UIntType } from '../../../dsl/index.js';
import { FloatConverter, FloatToInteger, IntegerToFloat, type IntegerRounding } from './conversions.js';
import { biasOf, fieldsOf, floatFormat, isInfinite, isNaN, magnitudeOf, split, typeOf } from './format.js';
import type { FloatFields, FloatFormat, FloatOptions } from './format.js';
import { FloatAdder, FloatMultiplier } from './operators.js';
import { FloatRounder, type FloatStep } from './rounding.js';

export interface FixedPointOptions {
  /** The integer counts units of 2^-`fractionBits`. 0 by default. */
  readonly fractionBits?: number;
}

/**
 * Arithmetic in one floating-point format, on `UInt`s that hold its bits. Each call places combinational modules, which
 * all equal calls share in the Verilog. Given a `pipe`, an operator ends the stage between its two steps. For many
 * lanes, call `startAdd` or the like on each, end the stage, and `round()` each.
 */
export class Float {
  readonly format: FloatFormat;
  readonly type: UIntType;
  readonly bias: number;

  constructor(options: FloatOptions) {
    this.format = floatFormat(options);
    this.type = typeOf(this.format);
    this.bias = biasOf(this.format);
  }

  add(a: UInt, b: UInt, pipe?: Pipe): UInt {
    return this.#finish(this.startAdd(a, b), pipe);
  }

  subtract(a: UInt, b: UInt, pipe?: Pipe): UInt {
    return this.#finish(this.startSubtract(a, b), pipe);
  }

  multiply(a: UInt, b: UInt, pipe?: Pipe): UInt {
    return this.#finish(this.startMultiply(a, b), pipe);
  }

  /** A number of another format, in this one. */
  from(source: Float, value: UInt, pipe?: Pipe): UInt {
    const converter = new FloatConverter({ format: this.format, from: source.format });
    converter.in.set(value);
    return this.#finish(this.#pending(converter), pipe);
  }

  fromInteger(value: SInt | UInt, { fractionBits = 0 }: FixedPointOptions = {}): UInt {
    const signed = 'toSInt' in value ? value.toSInt() : value;
    const converter = new IntegerToFloat({ format: this.format, width: signed.width, fractionBits });
    converter.in.set(signed);
    return this.#pending(converter).round();
  }

  /** Saturates to `width` signed bits, and gives the most negative integer for a NaN. Halves go away from zero by default. */
  toInteger(value: UInt, width: number, options: FixedPointOptions & { rounding?: IntegerRounding } = {}): SInt {
    const { fractionBits = 0, rounding = 'halfAway' } = options;
    const converter = new FloatToInteger({ format: this.format, width, fractionBits, rounding });
    converter.in.set(value);
    return converter.out;
  }

  /** The first step alone. Call `round()` on what it gives, in the same stage or a later one. */
  startAdd(a: UInt, b: UInt): PendingFloat {
    return this.#start(new FloatAdder({ format: this.format, subtracts: false }), a, b);
  }

  startSubtract(a: UInt, b: UInt): PendingFloat {
    return this.#start(new FloatAdder({ format: this.format, subtracts: true }), a, b);
  }

  startMultiply(a: UInt, b: UInt): PendingFloat {
    return this.#start(new FloatMultiplier({ format: this.format }), a, b);
  }

  isNaN(value: UInt): Bool {
    return isNaN(this.format, value);
  }

  isInfinite(value: UInt): Bool {
    return isInfinite(this.format, value);
  }

  /** Either zero, or a subnormal number where the format has none. */
  isZero(value: UInt): Bool {
    const { exponent, magnitude } = this.fields(value);
    return (this.format.subnormals ? magnitude : exponent).isZero();
  }

  /** The sign bit, whatever the rest holds. */
  isNegative(value: UInt): Bool {
    return this.fields(value).isNegative;
  }

  negate(value: UInt): UInt {
    return concat(this.isNegative(value).not(), this.fields(value).magnitude);
  }

  fields(value: UInt): FloatFields {
    return fieldsOf(this.format, value);
  }

  /** A finite operand's size, as arithmetic reads it: `significand` times 2^(`exponent` - `bias` - fractionBits). */
  unpack(value: UInt): { exponent: UInt; significand: UInt } {
    return split(this.format, magnitudeOf(this.format, value));
  }

  /** False if either is a NaN. -0 is less than +0 only under the saturating rules. */
  lessThan(a: UInt, b: UInt): Bool {
    const areZeros = this.isZero(a).and(this.isZero(b), this.format.rules === 'ieee');
    return this.#ranksBelow(a, b).and(this.isNaN(a).or(this.isNaN(b), areZeros).not());
  }

  /** One of the operands, unchanged: the first NaN if there is any. -0 ranks below +0. */
  min(a: UInt, b: UInt): UInt {
    return this.#choose(a, b, this.#ranksBelow(b, a));
  }

  max(a: UInt, b: UInt): UInt {
    return this.#choose(a, b, this.#ranksBelow(a, b));
  }

  #choose(a: UInt, b: UInt, prefersB: Bool): UInt {
    return mux(this.isNaN(a).not().and(this.isNaN(b).or(prefersB)), b, a);
  }

  #ranksBelow(a: UInt, b: UInt): Bool {
    const rank = (value: UInt): UInt =>
      mux(this.isNegative(value), value.not(), value.or(uint(1).shl(value.width - 1)));
    return rank(a).lt(rank(b));
  }

  #start(operator: FloatAdder | FloatMultiplier, a: UInt, b: UInt): PendingFloat {
    operator.a.set(a);
    operator.b.set(b);
    return this.#pending(operator);
  }

  #pending(step: FloatStep<{ readonly format: FloatFormat }>): PendingFloat {
    return {
      round: () => {
        const rounder = new FloatRounder({ format: this.format, ...step.shape() });
        rounder.in.set(step.out);
        return rounder.out;
      },
    };
  }

  #finish(pending: PendingFloat, pipe?: Pipe): UInt {
    pipe?.stage();
    return pending.round();
  }
}

/** A result that is not yet rounded. */
export interface PendingFloat {
  round(): UInt;
}

import { bundle, Module, pipeline, sink, source, Struct, Vec, Bool, SInt } from '../../../../dsl/index.js';
import { Float, type FloatOptions } from '../../../../generators/parts/index.js';

const binary = (exponentBits: number, fractionBits: number, rules, more = {}): FloatOptions => ({
  ...{ exponentBits, fractionBits, rules },
  ...more,
});

export const FORMATS = {
  'IEEE fp16': binary(5, 10, 'ieee'),
  'IEEE fp32': binary(8, 23, 'ieee'),
  'IEEE bfloat16 without subnormals': binary(8, 7, 'ieee', { subnormals: false }),
  'saturating fp16': binary(5, 10, 'saturating', { subnormals: true }),
  'saturating fp17': binary(6, 10, 'saturating'),
  'saturating fp32': binary(8, 23, 'saturating'),
};

/** Small enough to try every pair of operands. */
export const TINY_FORMATS = {
  'IEEE fp7': binary(3, 3, 'ieee'),
  'saturating fp7': binary(3, 3, 'saturating'),
  'IEEE fp4': binary(2, 1, 'ieee'),
  'saturating fp7 with halves away from zero': binary(2, 4, 'saturating', { subnormals: true, rounding: 'halfAway' }),
};

export const OPERATORS = ['add', 'subtract', 'multiply', 'min', 'max'] as const;

/** Every operator of two operands. Those of two steps are split over two stages. */
export class Operators extends Module<FloatOptions> {
  readonly #float = new Float(this.params);
  in = sink(Struct({ a: this.#float.type, b: this.#float.type }));
  out = source(Struct({ results: Vec(this.#float.type, OPERATORS.length), isLess: Bool }));

  build() {
    const float = this.#float;
    pipeline(this.in, ({ a, b }, pipe) => {
      const [sum, difference] = [float.startAdd(a, b), float.subtract(a, b)];
      const product = float.multiply(a, b, pipe);
      const results = [sum.round(), difference, product, float.min(a, b), float.max(a, b)];
      return { results, isLess: float.lessThan(a, b) };
    }).to(this.out);
  }
}

export const INTEGERS = [
  { width: 16, rounding: 'halfAway', fractionBits: 0 },
  { width: 32, rounding: 'halfEven', fractionBits: 0 },
  { width: 5, rounding: 'halfUp', fractionBits: -2 },
  { width: 40, rounding: 'towardZero', fractionBits: 30 },
] as const;

/** One number in every format and as each kind of integer, and its own bits read as integers. */
export class Conversions extends Module<FloatOptions> {
  readonly #float = new Float(this.params);
  in = sink(this.#float.type);
  out = source(
    Struct({
      floats: Vec(new Float(FORMATS['IEEE fp32']).type, Object.keys(FORMATS).length),
      integers: Vec(SInt(40), INTEGERS.length),
      fromIntegers: Vec(this.#float.type, 2),
      flags: Vec(Bool, 3),
    }),
  );

  build() {
    const float = this.#float;
    this.in
      .map((value) =>
        bundle({
          floats: Object.values(FORMATS).map((format) => new Float(format).from(float, value)),
          integers: INTEGERS.map(({ width, ...options }) => float.toInteger(value, width, options)),
          fromIntegers: [float.fromInteger(value.asSInt()), float.fromInteger(value, { fractionBits: 35 })],
          flags: [float.isNaN(value), float.isInfinite(value), float.isZero(value)],
        }),
      )
      .to(this.out);
  }
}

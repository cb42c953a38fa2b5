import { Bool, countTrue, delay, input, Module, mux, output, pipeline, SInt } from '../../../../dsl/index.js';
import { sink, source, uint, Vec } from '../../../../dsl/index.js';
import { convert } from '../converter.js';
import { bytesOf, type WithDataType } from '../data-types.js';
import { fp16, fp17 } from '../floats.js';
import { Conversion, lanesOf, Value, WithValues } from './types.js';

const FACTOR_BITS = 16;

/** Multiplies each channel by its factor from the table, and converts the product. An item every cycle, latency 4. */
export class Scaler extends Module<WithDataType> {
  /** Converts the factor alone. */
  isBypassed = input(Bool);
  conversion = input(Conversion(Math.min(32, FACTOR_BITS + Value(this.params.type).width), 6));
  in = sink(WithValues(this.params.spec, 'resultBits'));
  out = source(Vec(SInt(8 * bytesOf(this.params.type)), lanesOf(this.params)));
  /** How many of the elements that left in the cycle before had been clamped. */
  saturations = output(uint(this.params.spec.cdpThroughput).type);

  build(): void {
    if (this.params.type === 'fp16') this.#scaleFloats();
    else this.#scaleIntegers();
  }

  #scaleFloats(): void {
    const results = pipeline(this.in, ({ values, carried }, pipe) => {
      const factors = values.slice(0, lanesOf(this.params)).map((factor) => factor.asUInt());
      const numbers = factors.map((_, lane) => fp17.from(fp16, carried.at(lane).asUInt().truncate(fp16.type.width)));
      pipe.stage();
      const pending = factors.map((factor, lane) => fp17.startMultiply(factor, numbers[lane]));
      pipe.stage();
      const products = pending.map((product, lane) => mux(this.isBypassed, factors[lane], product.round()));
      pipe.stage();
      const elements = products.map((product) => fp16.from(fp17, product).asSInt());
      pipe.stage();
      return elements;
    });
    results.to(this.out);
    this.saturations.set(0);
  }

  #scaleIntegers(): void {
    const { type } = this.params;
    const { offset, scale, shift } = this.conversion;
    const results = pipeline(this.in, ({ values, carried }, pipe) => {
      const factors = values.slice(0, lanesOf(this.params)).map((factor) => factor.truncate(FACTOR_BITS));
      const products = factors.map((factor, lane) =>
        factor.mul(mux(this.isBypassed, 1, carried.at(lane).truncate(Value(type).width))),
      );
      pipe.stage();
      const converted = convert(
        pipe,
        products.map((value) => ({ value, offset, scale, shift })),
        8 * bytesOf(type),
      );
      pipe.stage();
      return converted.map(({ value, isSaturated }) => ({ value, isSaturated }));
    });
    results.map((lanes) => lanes.map(({ value }) => value)).to(this.out);

    const clamped = countTrue(results.data.map(({ isSaturated }) => results.fire.and(isSaturated)));
    this.saturations.set(delay(clamped, { reset: 0 }));
  }
}

import { Bool, countTrue, delay, input, Module, mux, output, pipeline, SInt } from '../../../../dsl/index.js';
import { sink, source, uint, Vec } from '../../../../dsl/index.js';
import { convert } from '../converter.js';
import type { WithSpec } from '../links.js';
import { CDP_LUT } from '../lut/index.js';
import { Conversion, ELEMENT_BITS, Value, WithValues } from './types.js';

/** Multiplies each channel by its factor from the table, and converts the product. An item every cycle, latency 4. */
export class Scaler extends Module<WithSpec> {
  /** Converts the factor alone. */
  isBypassed = input(Bool);
  conversion = input(Conversion(CDP_LUT.resultBits + Value.width, 6));
  in = sink(WithValues(this.params.spec, 'resultBits'));
  out = source(Vec(SInt(ELEMENT_BITS), this.params.spec.cdpThroughput));
  /** How many of the elements that left in the cycle before had been clamped. */
  saturations = output(uint(this.params.spec.cdpThroughput).type);

  build(): void {
    const { offset, scale, shift } = this.conversion;
    const results = pipeline(this.in, ({ values: factors, carried }, pipe) => {
      const products = factors.map((factor, lane) => factor.mul(mux(this.isBypassed, 1, carried.at(lane))));
      pipe.stage();
      const converted = convert(
        pipe,
        products.map((value) => ({ value, offset, scale, shift })),
        ELEMENT_BITS,
      );
      pipe.stage();
      return converted.map(({ value, isSaturated }) => ({ value, isSaturated }));
    });
    results.map((lanes) => lanes.map(({ value }) => value)).to(this.out);

    const clamped = countTrue(results.data.map(({ isSaturated }) => results.fire.and(isSaturated)));
    this.saturations.set(delay(clamped, { reset: 0 }));
  }
}

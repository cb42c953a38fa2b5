import { delay, input, Module, mux, pipeline, sink, source, Struct, UInt } from '../../../../dsl/index.js';
import type { WithDataType } from '../data-types.js';
import { fp16, fp17 } from '../floats.js';
import { extremeOf, floatOf, Method } from './terms.js';
import { Axis, Lanes, widthsOf } from './types.js';

const RECIPROCAL_POINT = 16;
const Extent = Struct({ kernel: Axis.fields.kernel, reciprocal: UInt(RECIPROCAL_POINT + 1) });

/** Turns a window's pooled terms into an element. An item every cycle, latency 5. An extreme is scaled by 1. */
export class Finisher extends Module<WithDataType> {
  method = input(Method(this.params.type));
  across = input(Extent);
  down = input(Extent);
  in = sink(Lanes(this.params, widthsOf(this.params.type).window));
  out = source(Lanes(this.params, widthsOf(this.params.type).element));

  build(): void {
    if (this.params.type === 'fp16') this.#finishFloats();
    else this.#finishIntegers();
  }

  /** The reciprocals are fp17 numbers. */
  #finishFloats(): void {
    const results = pipeline(this.in, (terms, pipe) => {
      const totals = terms.map(floatOf);
      const means = [this.across, this.down].reduce((values, { reciprocal }) => {
        const products = values.map((value) => fp17.startMultiply(value, reciprocal));
        pipe.stage();
        const rounded = products.map((product) => product.round());
        pipe.stage();
        return rounded;
      }, totals);
      const elements = means.map((mean, lane) =>
        mux(this.method.isAverage, fp16.from(fp17, mean), totals[lane].truncate(fp16.type.width)).asSInt(),
      );
      pipe.stage();
      return elements;
    });
    results.to(this.out);
  }

  #finishIntegers(): void {
    const { method, across, down } = this;
    const widths = widthsOf(this.params.type);
    // Every term, real or padded, lacks one pad value.
    const padTotal = delay(across.kernel.mul(down.kernel).toSInt().mul(method.padValue).truncate(widths.window));
    const [perWidth, perHeight] = [across, down].map(({ reciprocal }) =>
      mux(method.isAverage, reciprocal, 2 ** RECIPROCAL_POINT).toSInt(),
    );

    const results = pipeline(this.in, (terms, pipe) => {
      const totals = terms.map((term) => mux(method.isAverage, term.addWrap(padTotal), extremeOf(term, method)));
      pipe.stage();
      const overWidth = totals.map((total) => total.mul(perWidth));
      pipe.stage();
      const rowMeans = overWidth.map((product) => product.roundShift(RECIPROCAL_POINT).truncate(widths.window + 1));
      pipe.stage();
      const overHeight = rowMeans.map((mean) => mean.mul(perHeight));
      pipe.stage();
      const elements = overHeight.map((product) => product.roundShift(RECIPROCAL_POINT).truncate(widths.element));
      pipe.stage();
      return elements;
    });
    results.to(this.out);
  }
}

import { delay, input, Module, mux, pipeline, sink, source, Struct, UInt } from '../../../../dsl/index.js';
import type { WithSpec } from '../links.js';
import { extremeOf, Method } from './terms.js';
import { Axis, ELEMENT_BITS, Lanes, WINDOW_BITS } from './types.js';

const RECIPROCAL_POINT = 16;
const Extent = Struct({ kernel: Axis.fields.kernel, reciprocal: UInt(RECIPROCAL_POINT + 1) });

/** Turns a window's pooled terms into an element. An item every cycle, latency 5. An extreme is scaled by 1. */
export class Finisher extends Module<WithSpec> {
  method = input(Method);
  across = input(Extent);
  down = input(Extent);
  in = sink(Lanes(this.params.spec, WINDOW_BITS));
  out = source(Lanes(this.params.spec, ELEMENT_BITS));

  build(): void {
    const { method, across, down } = this;
    // Every term, real or padded, lacks one pad value.
    const padTotal = delay(across.kernel.mul(down.kernel).toSInt().mul(method.padValue).truncate(WINDOW_BITS));
    const [perWidth, perHeight] = [across, down].map(({ reciprocal }) =>
      mux(method.isAverage, reciprocal, 2 ** RECIPROCAL_POINT).toSInt(),
    );

    const results = pipeline(this.in, (terms, pipe) => {
      const totals = terms.map((term) => mux(method.isAverage, term.addWrap(padTotal), extremeOf(term, method)));
      pipe.stage();
      const overWidth = totals.map((total) => total.mul(perWidth));
      pipe.stage();
      const rowMeans = overWidth.map((product) => product.roundShift(RECIPROCAL_POINT).truncate(WINDOW_BITS + 1));
      pipe.stage();
      const overHeight = rowMeans.map((mean) => mean.mul(perHeight));
      pipe.stage();
      const elements = overHeight.map((product) => product.roundShift(RECIPROCAL_POINT).truncate(ELEMENT_BITS));
      pipe.stage();
      return elements;
    });
    results.to(this.out);
  }
}

import { Bool, input, Module, mux, pipeline, range, sink, source, sum, UInt } from '../../../../dsl/index.js';
import type { WithSpec } from '../links.js';
import { Neighbourhood, REACH, WithValues } from './types.js';

/** Adds up the squares around each channel. An item every cycle, latency 2. */
export class Summer extends Module<WithSpec> {
  /** The channels on each side that count, minus one. */
  lastNeighbour = input(UInt(2));
  /** Gives the channel's own value in place of the sum. */
  isBypassed = input(Bool);
  in = sink(Neighbourhood(this.params.spec));
  out = source(WithValues(this.params.spec, 'inputBits'));

  build(): void {
    const sums = pipeline(this.in, ({ values, squares }, pipe) => {
      const terms = values.map((_, lane) => {
        const around = (offset: number): UInt => squares.at(lane + REACH + offset);
        const pairs = range(REACH).map((i) => mux(this.lastNeighbour.ge(i), around(-i - 1).add(around(i + 1)), 0));
        return [around(0), ...pairs];
      });
      pipe.stage();
      const totals = values.map((value, lane) => mux(this.isBypassed, value, sum(terms[lane]).toSInt()));
      pipe.stage();
      return { values: totals, carried: values };
    });
    sums.to(this.out);
  }
}

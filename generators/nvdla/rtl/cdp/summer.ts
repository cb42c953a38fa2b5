import { Bool, input, Module, mux, pipeline, range, sink, source, sum, UInt } from '../../../../dsl/index.js';
import type { WithDataType } from '../data-types.js';
import { fp32 } from '../floats.js';
import { widened } from './squarer.js';
import type { Pipe, SInt } from '../../../../dsl/index.js';
import { Neighbourhood, REACH, WithValues } from './types.js';

/** The square at a distance from one channel. */
type Squares = (offset: number) => UInt;

/** Adds up the squares around each channel. An item every cycle, latency 2, or 11 in fp16. */
export class Summer extends Module<WithDataType> {
  /** The channels on each side that count, minus one. */
  lastNeighbour = input(UInt(2));
  /** Gives the channel's own value in place of the sum. */
  isBypassed = input(Bool);
  in = sink(Neighbourhood(this.params));
  out = source(WithValues(this.params.spec, 'inputBits'));

  build(): void {
    const { spec, type } = this.params;
    const sums = pipeline(this.in, ({ values, squares }, pipe) => {
      const around = values.map(
        (_, lane) =>
          (offset: number): UInt =>
            squares.at(lane + REACH + offset),
      );
      const totals = type === 'fp16' ? this.#floatSums(around, pipe) : this.#integerSums(around, pipe);
      const inputs = values.map((value, lane) =>
        mux(this.isBypassed, type === 'fp16' ? widened(value).asSInt() : value, totals[lane]),
      );
      pipe.stage();
      const inAllLanes = (used: readonly SInt[]): SInt[] =>
        range(spec.cdpThroughput).map((lane) => used[lane % used.length]);
      return { values: inAllLanes(inputs), carried: inAllLanes(values.elements) };
    });
    sums.to(this.out);
  }

  #integerSums(lanes: readonly Squares[], pipe: Pipe): SInt[] {
    const terms = lanes.map((around) => [
      around(0),
      ...range(REACH).map((i) => mux(this.lastNeighbour.ge(i), around(-i - 1).add(around(i + 1)), 0)),
    ]);
    pipe.stage();
    return terms.map((each) => sum(each).toSInt());
  }

  /** Rounding makes the order matter: the nearest pair, then the centre, then each further pair. */
  #floatSums(lanes: readonly Squares[], pipe: Pipe): SInt[] {
    const added = (pairs: readonly (readonly [UInt, UInt])[]): UInt[] => {
      const pending = pairs.map(([first, second]) => fp32.startAdd(first, second));
      pipe.stage();
      const rounded = pending.map((each) => each.round());
      pipe.stage();
      return rounded;
    };
    const pairs = added(lanes.flatMap((around) => range(REACH).map((i) => [around(-i - 1), around(i + 1)] as const)));
    let totals = added(lanes.map((around, lane) => [pairs[lane * REACH], around(0)] as const));
    for (let i = 1; i < REACH; i++) {
      totals = added(
        totals.map((total, lane) => [total, mux(this.lastNeighbour.ge(i), pairs[lane * REACH + i], 0)] as const),
      );
    }
    return totals.map((total) => total.asSInt());
  }
}

import { any, arbitrate, Bool, choose, cover, countTrue, indexBits, indexOfFirst, input } from '../../dsl/index.js';
import { InputError, Module, mux, range, reg, select, sink, source, Struct, UInt, when } from '../../dsl/index.js';
import type { ArbitratedType, Signal, Stream, Type, Value } from '../../dsl/index.js';

export const WEIGHT_BITS = 8;

export interface WeightedArbitrationOptions<T extends Type> {
  /** One for each stream. They may change at any time, and count from a stream's next turn. */
  readonly weights: readonly UInt[];
  /** Marks the last item of a packet. Packets then stay whole, and weights count them. */
  readonly isLast?: (data: Signal<T>) => Bool;
}

/**
 * Round-robin, in which a turn lasts for as many items as the stream's weight, or until it has none. A weight of 0
 * counts as 1, so nobody starves. Latency 0, an item every cycle, and an offer stands until it is taken.
 */
export function arbitrateByWeight<T extends Type>(
  streams: readonly Stream<T>[],
  { weights, isLast }: WeightedArbitrationOptions<T>,
): Stream<ArbitratedType<T>> {
  const holder = reg(UInt(indexBits(streams.length)), { reset: streams.length - 1 });
  const turnLeft = reg(UInt(Math.max(...weights.map(({ width }) => width))), { reset: 0 });
  const isLocked = reg(Bool, { reset: false });

  const requests = streams.map((each) => each.valid);
  const keepsTurn = isLocked.or(turnLeft.anySet().and(select(holder, requests)));
  const afterHolder = requests.map((request, i) => request.and(holder.lt(i)));
  const successor = mux(any(afterHolder), indexOfFirst(afterHolder), indexOfFirst(requests));
  const winner = mux(keepsTurn, holder, successor);
  const granted = choose(winner, streams);

  const quota = mux(keepsTurn, turnLeft, select(successor, weights));
  const completes = granted.ready.and(isLast?.(granted.data) ?? true);
  when(granted.valid, () => {
    holder.set(winner);
    isLocked.set(completes.not());
    turnLeft.set(mux(completes.and(quota.anySet()), quota.subWrap(1), quota));
  });
  return granted.map((item) => ({ index: winner, item: item as Value })) as never;
}

export interface ArbiterParams<T extends Type> {
  readonly type: T;
  readonly inputs: number;
  /** `roundRobin` serves all in turn, `priority` prefers the lowest index, and `weighted` is `arbitrateByWeight`. */
  readonly policy: 'roundRobin' | 'priority' | 'weighted';
}

/** Merges streams, and tells where each item came from. Latency 0, an item every cycle; an offer stands until taken. */
export class Arbiter<T extends Type> extends Module<ArbiterParams<T>> {
  in = range(this.params.inputs).map(() => sink(this.params.type));
  /** One for each input if the policy is `weighted`, and otherwise none. */
  weights = range(this.params.policy === 'weighted' ? this.params.inputs : 0).map(() => input(UInt(WEIGHT_BITS)));
  out = source(Struct({ index: UInt(indexBits(this.params.inputs)), item: this.params.type }));

  build(): void {
    const { inputs, policy } = this.params;
    if (!Number.isInteger(inputs) || inputs < 1)
      throw new InputError(`An arbiter needs 1 or more inputs, but is given ${inputs}.`);
    const { weights } = this;
    (policy === 'weighted' ? arbitrateByWeight(this.in, { weights }) : arbitrate(this.in, { policy })).to(this.out);
    if (inputs > 1) cover(countTrue(this.in.map((each) => each.valid)).eq(inputs), 'all inputs compete');
  }
}

/** From several streams to one. None adds latency, and each passes an item every cycle. */

import { when } from '../core/conditions.js';
import { fail } from '../core/errors.js';
import { reg } from '../core/signals.js';
import { Bool, indexBits, UInt, type StructType, type Type, type UIntType } from '../layout/index.js';
import type { BoolValue } from '../values/bool.js';
import { bundle, mux, select } from '../values/combine.js';
import type { UIntValue } from '../values/integer.js';
import type { Signal, Value } from '../values/value.js';
import { all, any, indexOfFirst, oneHot } from './logic.js';
import { Stream } from './stream.js';

/** The part of a stream, whatever its type, that `join` needs. */
interface Handshake {
  readonly valid: BoolValue;
  readonly ready: BoolValue;
  readonly data: Value;
}

/** One item from each stream, together, as a struct with the same names. */
export function join<S extends Readonly<Record<string, Handshake>>>(
  streams: S,
): Stream<StructType<{ [Name in keyof S]: S[Name]['data']['type'] }>> {
  const joined = new Stream({
    valid: all(Object.values(streams).map((each) => each.valid)),
    data: bundle(Object.fromEntries(Object.entries(streams).map(([name, each]) => [name, each.data]))),
  });
  for (const each of Object.values(streams)) each.ready.set(joined.fire);
  return joined as never;
}

/** The stream that `index` names. The others wait. */
export function choose<T extends Type>(index: UIntValue, streams: readonly Stream<T>[]): Stream<T> {
  const isChosen = oneHot(index, streams.length);
  const chosen = new Stream<T>({
    valid: any(streams.map((each, i) => each.valid.and(isChosen[i]))),
    data: select<T>(
      index,
      streams.map((each) => each.data),
    ),
  });
  streams.forEach((each, i) => each.ready.set(chosen.ready.and(isChosen[i])));
  return chosen;
}

export interface ArbitrationOptions<T extends Type> {
  /** `roundRobin`, the default, serves all in turn. `priority` always prefers the earlier stream. */
  readonly policy?: 'roundRobin' | 'priority';
  /** Marks the last item of a packet. A stream then keeps its turn until that item has passed. */
  readonly isLast?: (data: Signal<T>) => BoolValue;
}

export type ArbitratedType<T extends Type> = StructType<{ index: UIntType; item: T }>;

/** Items from whichever stream has one, each with the index of its stream. An offer stands until it is taken. */
export function arbitrate<T extends Type>(
  streams: readonly Stream<T>[],
  { policy = 'roundRobin', isLast }: ArbitrationOptions<T> = {},
): Stream<ArbitratedType<T>> {
  if (streams.length === 0) fail('MISUSE', 'There is nothing to arbitrate: the list is empty.');
  const previous = reg(UInt(indexBits(streams.length)), { reset: streams.length - 1 });
  const isLocked = reg(Bool, { reset: false });

  const requests = streams.map((each) => each.valid);
  const afterPrevious = policy === 'priority' ? requests : requests.map((request, i) => request.and(previous.lt(i)));
  const winner = mux(isLocked, previous, mux(any(afterPrevious), indexOfFirst(afterPrevious), indexOfFirst(requests)));
  const granted = choose(winner, streams);
  when(granted.valid, () => {
    previous.set(winner);
    isLocked.set(granted.ready.and(isLast?.(granted.data) ?? true).not());
  });
  return granted.map((item) => ({ index: winner, item: item as Value })) as never;
}

import { when } from '../core/conditions.js';
import { input, output, reg, wire } from '../core/signals.js';
import { GROUP } from '../core/walk.js';
import { Bool, Struct, type BoolType, type StructType, type Type, type VecType } from '../layout/index.js';
import { transfer, type BoolLike, type BoolValue } from '../values/bool.js';
import { bundle, literal, mux, type Bundle, type TypeOf } from '../values/combine.js';
import type { UIntValue } from '../values/integer.js';
import type { Signal, Value } from '../values/value.js';
import { all, any, delay, oneHot, range } from './logic.js';
import { resized } from './resize.js';

/**
 * Items that pass when `valid` and `ready` are both high. `valid` must not wait for `ready`, and once high it stays so,
 * with the same `data`, until the item passes. Each method consumes this stream, by driving its `ready`.
 */
export class Stream<T extends Type> {
  readonly [GROUP] = true;
  readonly valid: BoolValue;
  readonly ready: BoolValue;
  readonly data: Signal<T>;

  /** A stream of these signals. Unless `ready` is given, it is a wire for the consumer to drive. */
  constructor({ valid, ready = wire(Bool), data }: { valid: BoolValue; ready?: BoolValue; data: Value<T> }) {
    this.valid = valid;
    this.ready = ready;
    this.data = data as Signal<T>;
  }

  /** An item passes in this cycle. */
  get fire(): BoolValue {
    return transfer(this.valid, this.ready);
  }

  /** Drives `target` from this stream. */
  to(target: Stream<T>): void {
    target.valid.set(this.valid);
    target.data.set(this.data);
    this.ready.set(target.ready);
  }

  /** Feeds a module's `in`, and goes on with its `out`. */
  through<U extends Type>(module: { readonly in: Stream<T>; readonly out: Stream<U> }): Stream<U> {
    this.to(module.in);
    return module.out;
  }

  map<U extends Type>(change: (data: Signal<T>) => Value<U>): Stream<U>;
  map<B extends Bundle>(change: (data: Signal<T>) => B): Stream<TypeOf<B>>;
  map(change: (data: Signal<T>) => unknown): unknown {
    return new Stream({ valid: this.valid, ready: this.ready, data: bundle(change(this.data) as Value) });
  }

  /** Drops the items for which `keeps` is false. */
  filter(keeps: (data: Signal<T>) => BoolValue): Stream<T> {
    const isKept = keeps(this.data);
    const kept = new Stream<T>({ valid: this.valid.and(isKept), data: this.data });
    this.ready.set(kept.ready.or(this.valid.and(isKept.not())));
    return kept;
  }

  /** Holds items back while `isOpen` is low. It must not fall while an item is waiting. */
  onlyWhen(isOpen: BoolLike): Stream<T> {
    const gated = new Stream<T>({ valid: this.valid.and(isOpen), data: this.data });
    this.ready.set(gated.ready.and(isOpen));
    return gated;
  }

  /** Registers `valid` and `data`. Latency 1, an item every cycle, one item of storage; `ready` passes through logic. */
  buffer(): Stream<T> {
    const buffered = new Stream<T>({ valid: reg(Bool, { reset: false }), data: reg(this.data.type) });
    this.ready.set(buffered.valid.implies(buffered.ready));
    when(this.ready, () => buffered.valid.set(this.valid));
    when(this.fire, () => buffered.data.set(this.data));
    return buffered;
  }

  /** Registers `ready`. Latency 0, an item every cycle, one item of storage. */
  skid(): Stream<T> {
    const skidFull = reg(Bool, { reset: false });
    const skidData = reg(this.data.type);
    const skidded = new Stream<T>({ valid: this.valid.or(skidFull), data: mux<T>(skidFull, skidData, this.data) });
    this.ready.set(skidFull.not());
    skidFull.set(skidded.valid.and(skidded.ready.not()));
    when(this.fire, () => skidData.set(this.data));
    return skidded;
  }

  /** Gives every item to each of `count` streams, which take it in their own time. Latency 0, one flip-flop each. */
  fork(count: number): Stream<T>[] {
    const taken = range(count).map(() => reg(Bool, { reset: false }));
    const branches = taken.map((hasIt) => new Stream<T>({ valid: this.valid.and(hasIt.not()), data: this.data }));
    this.ready.set(all(branches.map((branch, i) => branch.ready.or(taken[i]))));
    branches.forEach((branch, i) => taken[i].set(taken[i].or(branch.fire).and(this.fire.not())));
    return branches;
  }

  /** Gives each item to the one of `count` streams that `index` names. Latency 0. */
  route(index: UIntValue, count: number): Stream<T>[] {
    const branches = oneHot(index, count).map(
      (isChosen) => new Stream<T>({ valid: this.valid.and(isChosen), data: this.data }),
    );
    this.ready.set(any(branches.map((branch) => branch.fire)));
    return branches;
  }

  /**
   * The same elements in the same order, `length` to an item. One length must divide the other. Latency 0, and the
   * narrower side moves every cycle. Only widening stores elements.
   */
  resize<Element extends Type>(this: Stream<VecType<Element>>, length: number): Stream<VecType<Element>> {
    if (length === this.data.type.length) return this;
    const ready = wire(Bool);
    return new Stream({ ...resized(this, length, ready), ready });
  }

  /** Takes every item at once, as a flow. */
  toFlow(): Signal<FlowType<T>> {
    this.ready.set(true);
    return literal(Flow(this.data.type), { valid: this.valid, data: this.data } as never);
  }
}

/** A port through which items enter the module. */
export function sink<T extends Type>(type: T): Stream<T> {
  return new Stream<T>({ valid: input(Bool), ready: output(Bool), data: input(type) });
}

/** A port through which items leave the module. */
export function source<T extends Type>(type: T): Stream<T> {
  return new Stream<T>({ valid: output(Bool), ready: input(Bool), data: output(type) });
}

/** A stream of wires, to be driven later. */
export function stream<T extends Type>(type: T): Stream<T> {
  return new Stream<T>({ valid: wire(Bool), data: wire(type) });
}

export type FlowType<T extends Type> = StructType<{ valid: BoolType; data: T }>;

/** The type of items that cannot be held off: one passes in every cycle where `valid` is high. */
export function Flow<T extends Type>(data: T): FlowType<T> {
  return Struct({ valid: Bool, data });
}

/** A flow, some cycles later. Only `valid` has a reset. */
export function delayFlow<T extends Type>(
  flow: { readonly valid: BoolValue; readonly data: Value<T> },
  cycles: number,
): Signal<FlowType<T>> {
  return literal(Flow(flow.data.type), {
    valid: delay(flow.valid, { cycles, reset: false }),
    data: delay(flow.data, { cycles }),
  } as never);
}

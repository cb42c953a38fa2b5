/** Small combinational and sequential idioms. */

import { when } from '../core/conditions.js';
import { fail } from '../core/errors.js';
import { nameAfter, reg } from '../core/signals.js';
import { Bool, indexBits, UInt, type SIntType, type Type, type UIntType } from '../layout/index.js';
import type { BoolLike, BoolValue } from '../values/bool.js';
import { concat, literal, mux, uint, zero } from '../values/combine.js';
import type { Integer, UIntValue } from '../values/integer.js';
import type { Like, Signal, Value } from '../values/value.js';

/** The numbers from 0 to `count` - 1. */
export function range(count: number): number[] {
  return Array.from({ length: count }, (_, i) => i);
}

/** Combines neighbours pairwise, so that the logic is as shallow as it can be. */
export function reduceTree<V>(items: readonly V[], combine: (left: V, right: V) => V): V {
  if (items.length === 0) fail('MISUSE', 'There is nothing to combine: the list is empty.');
  if (items.length === 1) return items[0];
  const half = Math.ceil(items.length / 2);
  return combine(reduceTree(items.slice(0, half), combine), reduceTree(items.slice(half), combine));
}

/** An adder tree, wide enough for any sum. */
export function sum<V extends Integer<UIntType> | Integer<SIntType>>(terms: readonly V[]): V {
  return reduceTree(terms, (left, right) => left.add(right as never) as Value as V);
}

export function all(conditions: readonly BoolLike[]): BoolValue {
  return literal(Bool, true).and(...conditions);
}

export function any(conditions: readonly BoolLike[]): BoolValue {
  return literal(Bool, false).or(...conditions);
}

export function countTrue(conditions: readonly BoolValue[]): UIntValue {
  return sum([uint(0, 0), ...conditions.map((condition) => condition.asUInt())]).truncate(
    indexBits(conditions.length + 1),
  );
}

/** One condition for each of `count` values, true for the one that `index` has. */
export function oneHot(index: UIntValue, count: number = 2 ** index.width): BoolValue[] {
  return range(count).map((i) => (i < 2 ** index.width ? index.eq(i) : literal(Bool, false)));
}

/** The conditions, with all but the first true one made false. */
export function onlyFirst(conditions: readonly BoolValue[]): BoolValue[] {
  let anyEarlier = any([]);
  return conditions.map((condition) => {
    const earlier = anyEarlier;
    anyEarlier = earlier.or(condition);
    return condition.and(earlier.not());
  });
}

/** The index of the one condition that is true, or 0 if none is. */
export function indexOfOneHot(conditions: readonly BoolValue[]): UIntValue {
  const bitOf = (bit: number): BoolValue => any(conditions.filter((_, i) => (i >> bit) & 1));
  return concat(...range(indexBits(conditions.length)).map(bitOf).reverse());
}

/** The index of the first true condition, or of the last condition if none is true. */
export function indexOfFirst(conditions: readonly BoolValue[]): UIntValue {
  const index = UInt(indexBits(conditions.length));
  return reduceTree(
    conditions.map((found, i) => ({ found, index: literal(index, i) })),
    (left, right) => ({ found: left.found.or(right.found), index: mux(left.found, left.index, right.index) }),
  ).index;
}

/** The option whose condition is true, or all zeros if none is. At most one may be. */
export function selectOneHot<T extends Type>(
  conditions: readonly BoolValue[],
  options: readonly Value<T>[],
): Signal<T> {
  if (conditions.length !== options.length || options.length === 0)
    fail('TYPE MISMATCH', `${conditions.length} conditions cannot choose among ${options.length} options.`);
  const { type } = options.reduce((widest, option) => (option.type.width > widest.type.width ? option : widest));
  const nothing = zero(type).asBits();
  const masked = (i: number): typeof nothing => mux(conditions[i], literal(type, options[i]).asBits(), nothing);
  return reduceTree(
    range(options.length).map((i) => masked(i)),
    (left, right) => left.or(right),
  ).as(type);
}

export interface DelayOptions<T extends Type> {
  /** 1 by default. */
  readonly cycles?: number;
  readonly enable?: BoolLike;
  readonly reset?: Like<T>;
}

/** A value as it was some enabled cycles ago. */
export function delay<T extends Type>(
  value: Value<T>,
  { cycles = 1, enable = true, reset }: DelayOptions<NoInfer<T>> = {},
): Signal<T> {
  if (!Number.isInteger(cycles) || cycles < 0) fail('OUT OF RANGE', `A signal cannot be delayed by ${cycles} cycles.`);
  let delayed = value as Signal<T>;
  for (let cycle = 1; cycle <= cycles; cycle++) {
    const earlier = delayed;
    delayed = nameAfter(value, `d${cycle}`, reg(value.type, { reset }));
    when(enable, () => delayed.set(earlier));
  }
  return delayed;
}

export interface Counter {
  readonly value: UIntValue;
  readonly isLast: BoolValue;
  /** It is stepping from its last value to 0, so it can step an outer counter. */
  readonly wraps: BoolValue;
}

/** Counts from 0 to `last` and round again, in cycles where `step` is high. It resets to 0. */
export function counter({ last, step }: { readonly last: number | UIntValue; readonly step: BoolLike }): Counter {
  const value = reg(UInt(typeof last === 'number' ? indexBits(last + 1) : last.width), { reset: 0 });
  const isLast = value.eq(last);
  const overflowsByItself = last === 2 ** value.width - 1;
  when(step, () => value.set(overflowsByItself ? value.addWrap(1) : mux(isLast, 0, value.addWrap(1))));
  return { value, isLast, wraps: isLast.and(step) };
}

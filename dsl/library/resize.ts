import { fail } from '../core/errors.js';
import { Vec, type Type, type VecType } from '../layout/index.js';
import type { BoolValue } from '../values/bool.js';
import { literal } from '../values/combine.js';
import type { Value } from '../values/value.js';
import { counter, delay, range } from './logic.js';
import type { Stream } from './stream.js';

/** The logic of `Stream.resize`: drives the `ready` of `from`, and returns the forward signals of the result. */
export function resized<Element extends Type>(
  from: Stream<VecType<Element>>,
  length: number,
  ready: BoolValue,
): { valid: BoolValue; data: Value<VecType<Element>> } {
  const given = from.data.type.length;
  const ratio = Math.max(given, length) / Math.min(given, length);
  if (!Number.isInteger(ratio))
    fail('TYPE MISMATCH', `Items of ${given} elements cannot be resized to ${length}: neither divides the other.`);
  const type = Vec(from.data.type.element, length);

  const piece = counter({ last: ratio - 1, step: length < given ? from.valid.and(ready) : from.fire });
  if (length < given) {
    from.ready.set(ready.and(piece.isLast));
    return { valid: from.valid, data: from.data.as(Vec(type, ratio)).at(piece.value) as Value<VecType<Element>> };
  }
  const gathered = range(ratio - 1).map((i) => delay(from.data, { enable: from.valid.and(piece.value.eq(i)) }));
  from.ready.set(piece.isLast.implies(ready));
  return {
    valid: from.valid.and(piece.isLast),
    data: literal(Vec(from.data.type, ratio), [...gathered, from.data] as never).as(type),
  };
}

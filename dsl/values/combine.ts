/** Making values out of constants and of other values. */

import { fail } from '../core/errors.js';
import { Bool, Struct, UInt, Vec } from '../layout/index.js';
import type { BoolType, SIntType, StructType, Type, UIntType, VecType } from '../layout/index.js';
import { constant, join, operation } from '../netlist/nodes.js';
import './aggregates.js';
import { conditionOf, type BoolLike } from './bool.js';
import { convert } from './convert.js';
import { typeHolding, type SIntValue, type UIntValue } from './integer.js';
import { scalarsOf } from './scalars.js';
import { nodesOf, Value, wrap, type Like, type Signal } from './value.js';

/** A signal, or arrays and objects of signals. */
export type Bundle = Value | readonly Bundle[] | { readonly [name: string]: Bundle };

/** The type of a bundle: an array is a vector, and an object a struct. */
export type TypeOf<B> = Bundle extends B
  ? Type
  : B extends Value<infer T>
    ? T
    : B extends readonly (infer Element)[]
      ? VecType<TypeOf<Element>>
      : StructType<{ readonly [Name in keyof B]: TypeOf<B[Name]> }>;

/** A constant, or anything else that can stand for a `type`, as a signal of exactly that type. */
export function literal<T extends Type>(type: T, value: Like<T>): Signal<T> {
  return wrap(type, convert(type, value));
}

/** An unsigned constant, by default of the fewest bits that hold it. */
export function uint(value: number | bigint, width?: number): UIntValue {
  return literal(width === undefined ? (typeHolding(value, false) as UIntType) : UInt(width), value);
}

export function sint(value: number | bigint, width?: number): SIntValue {
  return literal({ kind: 'sint', width: width ?? typeHolding(value, true).width } satisfies SIntType, value);
}

/** The value whose bits are all 0. */
export function zero<T extends Type>(type: T): Signal<T> {
  return wrap(
    type,
    scalarsOf(type).map((scalar) => constant(0n, scalar.type.width)),
  );
}

/** One signal from a bundle. The elements of an array are widened to match. */
export function bundle<T extends Type>(parts: Value<T>): Signal<T>;
export function bundle<B extends Bundle>(parts: B): Signal<TypeOf<NoInfer<B>>>;
export function bundle(parts: unknown): Value {
  const type = commonType([parts]);
  return wrap(type, convert(type, parts));
}

/** The bits of all the parts, with the first in the highest bits, as in Verilog. */
export function concat(...parts: Value[]): UIntValue {
  const node = join(parts.toReversed().flatMap(nodesOf));
  return wrap(UInt(node.width), [node]);
}

/** `whenTrue` or `whenFalse`, in a type wide enough for both. */
export function mux<T extends Type>(condition: BoolLike, whenTrue: Value<T>, whenFalse: Like<NoInfer<T>>): Signal<T>;
export function mux<T extends Type>(condition: BoolLike, whenTrue: Like<NoInfer<T>>, whenFalse: Value<T>): Signal<T>;
export function mux(condition: BoolLike, whenTrue: number | bigint, whenFalse: number | bigint): UIntValue;
export function mux(condition: BoolLike, whenTrue: unknown, whenFalse: unknown): Value {
  const type = commonType([whenTrue, whenFalse]);
  const [selector, falseNodes] = [conditionOf(condition), convert(type, whenFalse)];
  return wrap(
    type,
    convert(type, whenTrue).map((node, i) => operation('mux', node.width, [selector, node, falseNodes[i]])),
  );
}

/** The option at `index`, in a type wide enough for them all. */
export function select<T extends Type>(index: UIntValue, options: readonly Value<T>[]): Signal<T> {
  const type = Vec(commonType(options), options.length);
  return (wrap(type, convert(type, options)) as Signal<VecType<BoolType>>).at(index) as Value as Signal<T>;
}

/** The narrowest type that holds every one of the sources. `convert` reports those that do not belong together. */
function commonType(sources: readonly unknown[]): Type {
  const signal = sources.find((source): source is Value => source instanceof Value)?.type;
  const [first] = sources;
  if (signal ? signal.kind === 'vec' : Array.isArray(first)) {
    const lists = sources.map((source) =>
      Symbol.iterator in Object(source) ? [...(source as Iterable<unknown>)] : [],
    );
    return signal && lists[0].length === 0 ? signal : Vec(commonType(lists.flat()), lists[0].length);
  }
  if (signal ? signal.kind === 'struct' : typeof first === 'object' && first !== null) {
    const names = Object.keys(signal?.kind === 'struct' ? signal.fields : (first as object));
    return Struct(
      Object.fromEntries(
        names.map((name) => [name, commonType(sources.map((source) => Reflect.get(Object(source), name)))]),
      ),
    );
  }
  if (signal?.kind === 'enum') return signal;
  if (signal ? signal.kind === 'bool' : typeof first === 'boolean') return Bool;
  if (!signal && typeof first !== 'number' && typeof first !== 'bigint') {
    fail(
      'TYPE MISMATCH',
      `A signal is wanted here, but ${sources.length === 0 ? 'the list is empty' : `${String(first)} is given`}.`,
    );
  }
  const kind = (signal?.kind ?? 'uint') as 'bits' | 'uint' | 'sint';
  const widthOf = (source: unknown): number => {
    if (source instanceof Value) return source.type.width;
    // 0 fits any unsigned signal, even one of no bits.
    if (signal && kind !== 'sint' && (source === 0 || source === 0n)) return 0;
    return typeHolding(source as number, kind === 'sint').width;
  };
  return { kind, width: sources.reduce<number>((widest, source) => Math.max(widest, widthOf(source)), 0) };
}

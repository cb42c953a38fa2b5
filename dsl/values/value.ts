import { activeContext, assign } from '../core/context.js';
import { building, describeNode, fail, nameOf } from '../core/errors.js';
import { here } from '../core/place.js';
import { Bits, Bool, describeType } from '../layout/index.js';
import type { BitsType, BoolType, EnumType, SIntType, StructType, Type, UIntType, VecType } from '../layout/index.js';
import { constant, join, operation, slice, type Node } from '../netlist/nodes.js';
import type { EnumValue, VecValue } from './aggregates.js';
import type { BitsValue } from './bits.js';
import type { BoolValue } from './bool.js';
import { convert } from './convert.js';
import type { SIntValue, UIntValue } from './integer.js';
import { NODES, scalarsOf } from './scalars.js';

type Shape<T extends Type> = Type extends T
  ? unknown
  : T extends BoolType
    ? BoolValue
    : T extends BitsType
      ? BitsValue
      : T extends UIntType
        ? UIntValue
        : T extends SIntType
          ? SIntValue
          : T extends EnumType<infer Member>
            ? EnumValue<Member>
            : T extends VecType<infer Element>
              ? VecValue<Element>
              : T extends StructType<infer F>
                ? { readonly [Name in keyof F]: Signal<F[Name]> }
                : never;

/** The hardware value of a type descriptor: `Signal<UIntType>` is a `UInt`, and a struct's has its fields. */
export type Signal<T extends Type> = Shape<T> & Value<T>;

type Literal<T extends Type> = Type extends T
  ? unknown
  : T extends BoolType
    ? boolean
    : T extends EnumType<infer Member>
      ? Member
      : T extends VecType<infer Element>
        ? readonly Like<Element>[]
        : T extends StructType<infer F>
          ? { readonly [Name in keyof F]: Like<F[Name]> }
          : number | bigint | (T extends BitsType ? Value<UIntType> : never);

/** What can stand for a `T`: a signal, a constant, or an array or object of either. */
export type Like<T extends Type> = Value<T> | Literal<T>;

/** What every signal can do. Methods take their type from `this`, so that any `Value<T>` is also a plain `Value`. */
export class Value<out T extends Type = Type> {
  /** One node for each scalar of the type, in packing order. */
  readonly [NODES]: readonly Node[];

  constructor(
    readonly type: T,
    nodes: readonly Node[],
  ) {
    this[NODES] = nodes;
  }

  /** Drives this signal, under the enclosing conditions. A narrower integer is extended; a wider one is refused. */
  set<Own extends Type>(this: Value<Own>, source: NoInfer<Like<Own>>): void {
    const context = building('set()');
    const values = convert(this.type, source, this[NODES]);
    const place = here();
    this[NODES].forEach((target, i) => {
      if (target.width === 0) return;
      if (target.kind !== 'net') {
        fail(
          'TWO DRIVERS',
          `${describeNode(target)} is computed from other signals. Only a wire, register or port can be set.`,
        );
      }
      assign(context, target, values[i], place);
    });
  }

  eq<Own extends Type>(this: Value<Own>, other: NoInfer<Like<Own>>): BoolValue {
    const isInteger = this.type.kind === 'uint' || this.type.kind === 'sint';
    if (isInteger && other instanceof Value) refuseMixedSigns(this, other);
    const type =
      isInteger && other instanceof Value
        ? { ...this.type, width: Math.max(this.type.width, other.type.width) }
        : this.type;
    return compare('eq', join(convert(type, this)), join(convert(type, other, this[NODES])));
  }

  ne<Own extends Type>(this: Value<Own>, other: NoInfer<Like<Own>>): BoolValue {
    return this.eq(other).not();
  }

  asBits(): BitsValue {
    return this.as(Bits(this.type.width));
  }

  /** The same bits, read as another type of the same width. */
  as<U extends Type>(type: U): Signal<U> {
    if (type.width !== this.type.width) {
      const category = type.width < this.type.width ? 'LOST BITS' : 'TYPE MISMATCH';
      fail(
        category,
        `${describeValue(this)} has ${this.type.width} bits, but ${describeType(type)} has ${type.width}.`,
      );
    }
    return unflatten(type, join(nodesOf(this)));
  }

  /** Names the signal in the Verilog, in place of its variable or field. */
  named(name: string): this {
    scalarsOf(this.type).forEach(({ path }, i) => {
      const node = this[NODES][i];
      if (node.kind === 'net' && node.laneOf) {
        Object.assign(node.laneOf.port, { name: (name + path).slice(0, -node.laneOf.path.length), nameIsFixed: true });
      }
      Object.assign(node, { name: name + path, nameIsFixed: true });
    });
    return this;
  }

  [Symbol.toPrimitive](): never {
    fail(
      'NOT A JAVASCRIPT VALUE',
      `${describeValue(this)} is a signal, which has no value while the design is built. Use its methods, such as add() and lt(), and when() or mux() to choose.`,
    );
  }
}

type Maker = (type: never, nodes: readonly Node[]) => unknown;

const makers = new Map<Type['kind'], Maker>();

/** The classes below `Value` make each other's instances, so they meet here and do not import each other. */
export function defineKind(kind: Type['kind'], maker: Maker): void {
  makers.set(kind, maker);
}

export function wrap<T extends Type>(type: T, nodes: readonly Node[]): Signal<T> {
  return makers.get(type.kind)?.(type as never, nodes) as Signal<T>;
}

/** Reads a value's nodes. Inside a pipeline, this is what carries a signal to the stage that uses it. */
export function nodesOf(value: Value): readonly Node[] {
  const carry = activeContext()?.carry;
  return carry ? value[NODES].map(carry) : value[NODES];
}

export function nodeOf(value: Value): Node {
  return nodesOf(value)[0];
}

/** Cuts packed bits into the scalars of a type. */
export function unflatten<T extends Type>(type: T, packed: Node): Signal<T> {
  return wrap(
    type,
    scalarsOf(type).map((scalar) => slice(packed, scalar.lsb, scalar.type.width)),
  );
}

export function compare(operator: 'eq' | 'lt' | 'le' | 'ltSigned' | 'leSigned', left: Node, right: Node): BoolValue {
  const whenEmpty = operator.startsWith('lt') ? 0n : 1n;
  return wrap(Bool, [left.width === 0 ? constant(whenEmpty, 1) : operation(operator, 1, [left, right])]);
}

export function refuseMixedSigns(left: Value, right: Value): void {
  const kinds = [left.type.kind, right.type.kind];
  if (!kinds.includes('uint') || !kinds.includes('sint')) return;
  const advice = 'Convert the unsigned one with toSInt().';
  fail('MIXED SIGNS', `${describeValue(left)} is combined with ${describeValue(right)}. ${advice}`);
}

/** Such as `sum (UInt(9))`, for the subject of an error message. */
export function describeValue(value: Value): string {
  const [first] = value[NODES];
  const name = first && nameOf(first)?.replace(new RegExp(`${scalarsOf(value.type)[0].path}$`), '');
  return name ? `${name} (${describeType(value.type)})` : `a value of ${describeType(value.type)}`;
}

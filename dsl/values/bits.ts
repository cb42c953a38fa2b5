import { fail } from '../core/errors.js';
import { Bool, SInt, UInt, Vec } from '../layout/index.js';
import type { BitsType, SIntType, UIntType } from '../layout/index.js';
import { constant, extend, operation, slice, type Node, type Operator } from '../netlist/nodes.js';
import { checkIndex } from './aggregates.js';
import type { BoolValue } from './bool.js';
import { convert } from './convert.js';
import type { SIntValue, UIntValue } from './integer.js';
import { NODES } from './scalars.js';
import { defineKind, describeValue, nodeOf, Value, wrap, type Like, type Signal } from './value.js';

/** What `Bits`, `UInt` and `SInt` share. Bitwise operators keep the width of their left side. */
export abstract class BitVector<T extends BitsType | UIntType | SIntType> extends Value<T> {
  constructor(type: T, nodes: readonly Node[]) {
    super(type, nodes);
    nodes[0].signed ??= type.kind === 'sint';
  }

  get width(): number {
    return this.type.width;
  }

  /** One bit, counted from the lowest. The index may be a signal. */
  bit(index: number | UIntValue): BoolValue {
    if (typeof index !== 'number') {
      checkIndex(index, this, this.width);
      return this.as(Vec(Bool, this.width)).at(index);
    }
    return this.bits(index, index).as(Bool);
  }

  /** Bits `high` down to `low`, both included. `high` may be `low - 1`, which gives no bits. */
  bits(high: number, low: number): UIntValue {
    if (!Number.isInteger(high) || !Number.isInteger(low) || low < 0 || high < low - 1 || high >= this.width) {
      fail('OUT OF RANGE', `${describeValue(this)} has no bits ${high}:${low}.`);
    }
    return wrap(UInt(high - low + 1), [slice(nodeOf(this), low, high - low + 1)]);
  }

  /** Every bit, lowest first. */
  toBools(): readonly BoolValue[] {
    return this.as(Vec(Bool, this.width)).elements;
  }

  not(): Signal<T> {
    return this.derive('not', this.width, [nodeOf(this)]);
  }

  and(other: Like<T>): Signal<T> {
    return this.keepingWidth('and', other);
  }

  or(other: Like<T>): Signal<T> {
    return this.keepingWidth('or', other);
  }

  xor(other: Like<T>): Signal<T> {
    return this.keepingWidth('xor', other);
  }

  isZero(): BoolValue {
    return this.anySet().not();
  }

  anySet(): BoolValue {
    return this.#reduce('any', 0n);
  }

  allSet(): BoolValue {
    return this.#reduce('all', 1n);
  }

  /** True if an odd number of bits are set. */
  parity(): BoolValue {
    return this.#reduce('parity', 0n);
  }

  /** The same value in `width` bits, which may not be fewer. */
  extend(width: number): Signal<T> {
    if (width < this.width)
      fail('LOST BITS', `${describeValue(this)} cannot be extended to ${width} bits. Use truncate() or saturate().`);
    return this.truncate(width);
  }

  /** The value modulo 2^`width`: drops the bits above, or extends a value that is narrower. */
  truncate(width: number): Signal<T> {
    const node = nodeOf(this);
    this.checkWidth(width);
    return this.like(width < this.width ? slice(node, 0, width) : extend(node, width, this.type.kind === 'sint'));
  }

  /** The same bits, read as unsigned. */
  asUInt(): UIntValue {
    return this.as(UInt(this.width));
  }

  /** The same bits, read as two's complement. */
  asSInt(): SIntValue {
    return this.as(SInt(this.width));
  }

  protected checkWidth(width: number): void {
    if (Number.isInteger(width) && width >= 0) return;
    fail('OUT OF RANGE', `${describeValue(this)} cannot have ${width} bits. A width is a whole number, 0 or more.`);
  }

  protected like(node: Node): Signal<T> {
    return wrap({ kind: this.type.kind, width: node.width } as T, [node]);
  }

  protected derive(operator: Operator, width: number, operands: Node[]): Signal<T> {
    return this.like(operation(operator, width, operands));
  }

  protected keepingWidth(operator: Operator, other: Like<T>): Signal<T> {
    return this.derive(operator, this.width, [nodeOf(this), convert(this.type, other, this[NODES])[0]]);
  }

  #reduce(operator: Operator, whenEmpty: bigint): BoolValue {
    return wrap(Bool, [this.width === 0 ? constant(whenEmpty, 1) : operation(operator, 1, [nodeOf(this)])]);
  }
}

export class BitsValue extends BitVector<BitsType> {}

defineKind('bits', (type, nodes) => new BitsValue(type, nodes));

import { fail } from '../core/errors.js';
import { bitsFor, rangeOf, SInt, UInt, type SIntType, type UIntType } from '../layout/index.js';
import { constant, extend, join, operation, slice, type Node } from '../netlist/nodes.js';
import { BitVector } from './bits.js';
import { conditionOf, type BoolValue } from './bool.js';
import { convert } from './convert.js';
import { roundShift, type Rounding } from './rounding.js';
import { NODES } from './scalars.js';
import {
  compare,
  defineKind,
  describeValue,
  nodeOf,
  refuseMixedSigns,
  Value,
  wrap,
  type Like,
  type Signal,
} from './value.js';

/** A shift by a signal grows by the largest amount, so a wide amount is surely a mistake. */
const WIDEST_SHIFT_AMOUNT = 16;

/** The narrowest type of this signedness that holds a constant. */
export function typeHolding(value: number | bigint, signed: boolean): UIntType | SIntType {
  const whole = typeof value === 'bigint' || Number.isSafeInteger(value) ? BigInt(value) : 0n;
  return signed ? SInt(bitsFor(whole < 0n ? ~whole : whole) + 1) : UInt(Math.max(1, bitsFor(whole)));
}

/** What `UInt` and `SInt` share. Results grow to hold every value, unless the method's name says otherwise. */
export abstract class Integer<T extends UIntType | SIntType> extends BitVector<T> {
  add(other: Like<T>): Signal<T> {
    const [left, right] = this.#aligned(other, 1);
    return this.derive('add', left.width, [left, right]);
  }

  /** Signed even for two `UInt`s, since it may be negative. */
  sub(other: Like<T>): SIntValue {
    const [left, right] = this.#aligned(other, 1);
    return wrap(SInt(left.width), [operation('sub', left.width, [left, right])]);
  }

  mul(other: Like<T>): Signal<T> {
    const [left, right] = [nodeOf(this), this.#operand(other)];
    const width = left.width + right.width;
    if (left.width === 0 || right.width === 0) return this.like(constant(0n, width));
    return this.derive(this.#signed ? 'mulSigned' : 'mul', width, [left, right]);
  }

  neg(): SIntValue {
    const width = this.width + 1;
    return wrap(SInt(width), [
      operation('sub', width, [constant(0n, width), extend(nodeOf(this), width, this.#signed)]),
    ]);
  }

  /** The sum in this signal's width, as a counter needs. */
  addWrap(other: Like<T>): Signal<T> {
    return this.derive('add', this.width, [nodeOf(this), this.#wrapped(other)]);
  }

  subWrap(other: Like<T>): Signal<T> {
    return this.derive('sub', this.width, [nodeOf(this), this.#wrapped(other)]);
  }

  lt(other: Like<T>): BoolValue {
    return compare(this.#signed ? 'ltSigned' : 'lt', ...this.#aligned(other, 0));
  }

  le(other: Like<T>): BoolValue {
    return compare(this.#signed ? 'leSigned' : 'le', ...this.#aligned(other, 0));
  }

  gt(other: Like<T>): BoolValue {
    return this.le(other).not();
  }

  ge(other: Like<T>): BoolValue {
    return this.lt(other).not();
  }

  min(other: Like<T>): Signal<T> {
    const [left, right] = this.#aligned(other, 0);
    const least = operation('mux', left.width, [conditionOf(this.lt(other)), left, right]);
    return this.like(this.#signed ? least : slice(least, 0, Math.min(this.width, this.#operand(other).width)));
  }

  max(other: Like<T>): Signal<T> {
    const [left, right] = this.#aligned(other, 0);
    return this.derive('mux', left.width, [conditionOf(this.lt(other)), right, left]);
  }

  /** Times 2^`amount`. */
  shl(amount: number | UIntValue): Signal<T> {
    if (typeof amount === 'number') return this.like(join([constant(0n, this.#checkedAmount(amount)), nodeOf(this)]));
    if (amount.width > WIDEST_SHIFT_AMOUNT) {
      fail(
        'OUT OF RANGE',
        `Shifting by ${describeValue(amount)} would add 2^${amount.width} bits. Narrow the amount first.`,
      );
    }
    const width = this.width + 2 ** amount.width - 1;
    return this.#shifted('shl', extend(nodeOf(this), width, this.#signed), amount);
  }

  /** Divided by 2^`amount`, rounded down. A constant amount narrows the result. */
  shr(amount: number | UIntValue): Signal<T> {
    if (typeof amount !== 'number') return this.#shifted(this.#signed ? 'shrSigned' : 'shr', nodeOf(this), amount);
    const dropped = Math.min(this.#checkedAmount(amount), Math.max(0, this.#signed ? this.width - 1 : this.width));
    return this.like(slice(nodeOf(this), dropped, this.width - dropped));
  }

  /** Divided by 2^`amount`, to the nearest integer. Halves go away from zero unless `rounding` says otherwise. */
  roundShift(amount: number | UIntValue, rounding: Rounding = 'halfAway'): Signal<T> {
    const signed = this.#signed ? this.asSInt() : this.asUInt().toSInt();
    const rounded = nodeOf(
      roundShift(signed, typeof amount === 'number' ? this.#checkedAmount(amount) : amount, rounding),
    );
    return this.like(this.#signed ? rounded : slice(rounded, 0, Math.max(0, rounded.width - 1)));
  }

  /** Whether the value can be held in `width` bits. */
  fitsIn(width: number): BoolValue {
    this.checkWidth(width);
    if (!this.#signed || width === 0) return this.bits(this.width - 1, Math.min(width, this.width)).isZero();
    const top = this.bits(this.width - 1, Math.max(0, Math.min(width, this.width) - 1));
    return top.isZero().or(top.allSet());
  }

  /** The nearest value that `width` bits hold. */
  saturate(width: number): Signal<T> {
    this.checkWidth(width);
    if (width >= this.width || width === 0) return this.truncate(width);
    const { min, max } = rangeOf({ kind: this.type.kind, width });
    const limit = this.#signed
      ? operation('mux', width, [conditionOf(this.bit(this.width - 1)), constant(min, width), constant(max, width)])
      : constant(max, width);
    return this.derive('mux', width, [conditionOf(this.fitsIn(width)), slice(nodeOf(this), 0, width), limit]);
  }

  get #signed(): boolean {
    return this.type.kind === 'sint';
  }

  #operand(other: Like<T>): Node {
    if (!(other instanceof Value)) {
      const isNumber = Number.isSafeInteger(other) || typeof other === 'bigint';
      return convert(
        isNumber && (this.#signed || (other as number) >= 0) ? typeHolding(other as number, this.#signed) : this.type,
        other,
        this[NODES],
      )[0];
    }
    if (other.type.kind === this.type.kind) return nodeOf(other);
    refuseMixedSigns(this, other);
    const both = `${describeValue(this)} is combined with ${describeValue(other)}.`;
    fail('TYPE MISMATCH', `${both} Convert it with asUInt() or asSInt().`);
  }

  #aligned(other: Like<T>, growth: number): [Node, Node] {
    const right = this.#operand(other);
    const width = Math.max(this.width, right.width) + growth;
    return [extend(nodeOf(this), width, this.#signed), extend(right, width, this.#signed)];
  }

  #wrapped(other: Like<T>): Node {
    return slice(this.#aligned(other, 0)[1], 0, this.width);
  }

  #shifted(operator: 'shl' | 'shr' | 'shrSigned', node: Node, amount: UIntValue): Signal<T> {
    const [by] = convert(UInt(amount.type.width), amount);
    return by.width === 0 ? this.like(node) : this.derive(operator, node.width, [node, by]);
  }

  #checkedAmount(amount: number): number {
    if (Number.isInteger(amount) && amount >= 0) return amount;
    fail(
      'OUT OF RANGE',
      `${describeValue(this)} cannot be shifted by ${amount}. The amount must be a whole number, 0 or more.`,
    );
  }
}

export class UIntValue extends Integer<UIntType> {
  /** The same number, one bit wider. */
  toSInt(): SIntValue {
    return this.extend(this.width + 1).asSInt();
  }
}

export class SIntValue extends Integer<SIntType> {
  isNegative(): BoolValue {
    return this.width === 0 ? this.anySet() : this.bit(this.width - 1);
  }

  abs(): UIntValue {
    const node = nodeOf(this);
    const negated = operation('sub', this.width, [constant(0n, this.width), node]);
    return wrap(UInt(this.width), [operation('mux', this.width, [conditionOf(this.isNegative()), negated, node])]);
  }

  /** The nearest value from 0 to 2^`width` - 1. */
  saturateUnsigned(width: number): UIntValue {
    const ifPositive = nodeOf(this.asUInt().saturate(width));
    return wrap(UInt(width), [
      operation('mux', width, [conditionOf(this.isNegative()), constant(0n, width), ifPositive]),
    ]);
  }
}

defineKind('uint', (type, nodes) => new UIntValue(type, nodes));
defineKind('sint', (type, nodes) => new SIntValue(type, nodes));

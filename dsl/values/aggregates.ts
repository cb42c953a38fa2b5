/** Enums, vectors and structs. */

import { fail } from '../core/errors.js';
import { Bool, describeType, indexBits, UInt, Vec } from '../layout/index.js';
import type { EnumType, StructType, Type, VecType } from '../layout/index.js';
import { constant, operation, type Node } from '../netlist/nodes.js';
import type { BoolValue } from './bool.js';
import { convert } from './convert.js';
import type { UIntValue } from './integer.js';
import { NODES, partsOf, scalarsOf } from './scalars.js';
import { defineKind, describeValue, nodesOf, Value, wrap, type Signal } from './value.js';

export class EnumValue<Member extends string> extends Value<EnumType<Member>> {
  /** Whether it is any of these members. */
  is(...members: Member[]): BoolValue {
    return wrap(Bool, [constant(0n, 1)]).or(...members.map((member) => this.eq(member as never)));
  }
}

export class VecValue<Element extends Type> extends Value<VecType<Element>> {
  readonly elements: readonly Signal<Element>[];

  constructor(type: VecType<Element>, nodes: readonly Node[]) {
    super(type, nodes);
    const size = scalarsOf(type.element).length;
    this.elements = Array.from({ length: type.length }, (_, i) =>
      wrap(type.element, nodes.slice(i * size, (i + 1) * size)),
    );
  }

  get length(): number {
    return this.elements.length;
  }

  /** One element. A signal as the index makes a multiplexer, which gives one of the elements if it is past the end. */
  at(index: number | UIntValue): Signal<Element> {
    if (typeof index === 'number' || this.length === 0) {
      return this.elements[index as number] ?? fail('OUT OF RANGE', `${describeValue(this)} has no element ${index}.`);
    }
    checkIndex(index, this, this.length);
    const [selector] = convert(UInt(index.width), index);
    const options = this.elements.slice(0, 2 ** index.width).map(nodesOf);
    const nodes = options[0].map(({ width }, i) =>
      operation('select', width, [selector, ...options.map((option) => option[i])]),
    );
    return wrap(this.type.element, nodes);
  }

  /** An array, which `set` and `vec` take as a vector. */
  map<R>(each: (element: Signal<Element>, index: number) => R): R[] {
    return this.elements.map((element, index) => each(element, index));
  }

  /** Elements `start` up to, but not including, `end`. */
  slice(start: number, end: number = this.length): VecValue<Element> {
    if (start < 0 || end < start || end > this.length)
      fail('OUT OF RANGE', `${describeValue(this)} has no elements ${start} to ${end - 1}.`);
    return new VecValue(
      Vec(this.type.element, end - start),
      this.elements.slice(start, end).flatMap((element) => element[NODES]),
    );
  }

  [Symbol.iterator](): Iterator<Signal<Element>> {
    return this.elements[Symbol.iterator]();
  }
}

/** Refuses an index with bits that choosing among `count` parts of `whole` would ignore. */
export function checkIndex(index: UIntValue, whole: Value, count: number): void {
  if (index.width <= Math.max(1, indexBits(count))) return;
  const advice = `Narrow it with truncate(${indexBits(count)}).`;
  fail('LOST BITS', `${describeValue(index)} is too wide to index ${describeValue(whole)}. ${advice}`);
}

function makeStruct(type: StructType, nodes: readonly Node[]): Value {
  const struct = new Value(type, nodes);
  let start = 0;
  for (const [name, field] of partsOf(type)) {
    if (name in struct)
      fail(
        'ILLEGAL NAME',
        `The field "${name}" of ${describeType(type)} would hide what every signal has by that name.`,
      );
    const end = start + scalarsOf(field).length;
    Reflect.set(struct, name, wrap(field, nodes.slice(start, end)));
    start = end;
  }
  return struct;
}

defineKind('enum', (type, nodes) => new EnumValue(type, nodes));
defineKind('vec', (type, nodes) => new VecValue(type, nodes));
defineKind('struct', makeStruct);

/** Type descriptors: plain data that gives a signal its hardware type, a model its value type, and both one packing. */

import { TypeDescriptorError } from './errors.js';

export interface BoolType {
  readonly kind: 'bool';
  readonly width: 1;
}

export interface BitsType {
  readonly kind: 'bits';
  readonly width: number;
}

export interface UIntType {
  readonly kind: 'uint';
  readonly width: number;
}

export interface SIntType {
  readonly kind: 'sint';
  readonly width: number;
}

export interface EnumType<Member extends string = string> {
  readonly kind: 'enum';
  readonly width: number;
  readonly codes: Readonly<Record<Member, number>>;
}

export interface Fields {
  readonly [name: string]: Type;
}

/** The first field is packed into the lowest bits. */
export interface StructType<F extends Fields = Fields> {
  readonly kind: 'struct';
  readonly width: number;
  readonly fields: F;
}

/** Element 0 is packed into the lowest bits. */
export interface VecType<Element extends Type = Type> {
  readonly kind: 'vec';
  readonly width: number;
  readonly element: Element;
  readonly length: number;
}

export type Type = BoolType | BitsType | UIntType | SIntType | EnumType | StructType | VecType;

function checkedCount(what: string, count: number): number {
  if (Number.isInteger(count) && count >= 0) return count;
  throw new TypeDescriptorError(`${what} must be a whole number, 0 or more, but is ${count}`);
}

/** The number of bits that hold every value from 0 to `largest`. */
export function bitsFor(largest: number | bigint): number {
  return largest > 0 ? largest.toString(2).length : 0;
}

/** The number of bits that index `count` things: the base-2 logarithm, rounded up. */
export function indexBits(count: number): number {
  return bitsFor(count - 1);
}

export const Bool: BoolType = { kind: 'bool', width: 1 };

/** Bits with no numeric meaning. */
export function Bits(width: number): BitsType {
  return { kind: 'bits', width: checkedCount('The width of Bits', width) };
}

export function UInt(width: number): UIntType {
  return { kind: 'uint', width: checkedCount('The width of a UInt', width) };
}

/** A two's complement integer. */
export function SInt(width: number): SIntType {
  return { kind: 'sint', width: checkedCount('The width of an SInt', width) };
}

/** Named states, coded from 0 upwards, or as given by `{ name: code }`. */
export function Enum<const Member extends string>(
  members: readonly Member[] | Readonly<Record<Member, number>>,
): EnumType<Member> {
  const entries: [string, number][] = Array.isArray(members)
    ? members.map((member, code) => [member, code])
    : Object.entries(members);
  const names = new Set(entries.map(([name]) => name));
  const codes = new Set(entries.map(([name, code]) => checkedCount(`The code of "${name}"`, code)));
  if (entries.length === 0 || names.size < entries.length || codes.size < entries.length) {
    throw new TypeDescriptorError(
      `An Enum needs members with distinct names and codes, but has ${JSON.stringify(members)}`,
    );
  }
  const width = Math.max(1, bitsFor(Math.max(...codes)));
  return { kind: 'enum', width, codes: Object.fromEntries(entries) as Record<Member, number> };
}

export function Struct<F extends Fields>(fields: F): StructType<F> {
  return { kind: 'struct', width: Object.values(fields).reduce((sum, field) => sum + field.width, 0), fields };
}

export function Vec<Element extends Type>(element: Element, length: number): VecType<Element> {
  return { kind: 'vec', width: element.width * checkedCount('The length of a Vec', length), element, length };
}

/** The type as a user would write it, such as `Vec(SInt(8), 4)`. */
export function describeType(type: Type): string {
  switch (type.kind) {
    case 'bool':
      return 'Bool';
    case 'bits':
      return `Bits(${type.width})`;
    case 'uint':
      return `UInt(${type.width})`;
    case 'sint':
      return `SInt(${type.width})`;
    case 'enum':
      return `Enum(${Object.keys(type.codes).join(', ')})`;
    case 'vec':
      return `Vec(${describeType(type.element)}, ${type.length})`;
    case 'struct': {
      const fields = Object.entries(type.fields).map(([name, field]) => `${name}: ${describeType(field)}`);
      return `Struct({ ${fields.join(', ')} })`;
    }
  }
}

/** Kinds of field, and registers, that several blocks share. */

import { Bool, SInt, UInt, custom, readOnly, readWrite, register } from '../../../dsl/layout/index.js';
import type { BoolType, Field, SIntType, UIntType } from '../../../dsl/layout/index.js';
import { Precision } from './codes.js';

export function flag(lsb: number, reset = 0): Field<BoolType, 'readWrite'> {
  return readWrite(lsb, Bool, reset);
}

export function unsigned(lsb: number, width: number, reset = 0): Field<UIntType, 'readWrite'> {
  return readWrite(lsb, UInt(width), reset);
}

export function signed(lsb: number, width: number, reset = 0): Field<SIntType, 'readWrite'> {
  return readWrite(lsb, SInt(width), reset);
}

/** A width, height or channel count, stored minus one. */
export function size(lsb: number): Field<UIntType, 'readWrite'> {
  return unsigned(lsb, 13);
}

/** A `Precision` that resets to int16, even where only int8 is built. */
export function precision(lsb: number): Field<UIntType, 'readWrite'> {
  return unsigned(lsb, 2, Precision.int16);
}

export const word = unsigned(0, 32);
export const counter = readOnly(0, UInt(32));
/** A `RamType`. */
export const ramType = unsigned(0, 1);

/** How each unit with two register groups begins. A status is a `GroupStatus`. */
export const groupControl = {
  S_STATUS: register(0x00, { STATUS_0: readOnly(0, UInt(2)), STATUS_1: readOnly(16, UInt(2)) }),
  S_POINTER: register(0x04, { PRODUCER: unsigned(0, 1), CONSUMER: readOnly(16, UInt(1)) }),
};

/** Writing 1 locks the group. The unit clears the bit when it finishes the layer. */
export const enable = { OP_EN: custom(0, Bool) };

export type Prefixed<Prefix extends string, T> = { [Name in keyof T & string as `${Prefix}${Name}`]: T[Name] };

export type Unprefixed<Prefix extends string, T> = {
  [Name in keyof T as Name extends `${Prefix}${infer Rest}` ? Rest : never]: T[Name];
};

/** `members`, with `prefix` before each name. */
export function prefixed<Prefix extends string, T extends object>(prefix: Prefix, members: T): Prefixed<Prefix, T> {
  const entries = Object.entries(members).map(([name, member]) => [prefix + name, member]);
  return Object.fromEntries(entries) as Prefixed<Prefix, T>;
}

/** The members whose names start with `prefix`, without it. So one piece of code serves both BS and BN, say. */
export function unprefixed<Prefix extends string, T extends object>(prefix: Prefix, members: T): Unprefixed<Prefix, T> {
  const entries = Object.entries(members).filter(([name]) => name.startsWith(prefix));
  return Object.fromEntries(entries.map(([name, member]) => [name.slice(prefix.length), member])) as Unprefixed<
    Prefix,
    T
  >;
}

/** Register maps, declared once as plain data for the decoder, the golden model, the driver and the documentation. */

import { pack } from './packing.js';
import type { BoolType, SIntType, UIntType } from './types.js';

export type FieldType = BoolType | UIntType | SIntType;

/**
 * `readWrite` is stored. `readOnly` reads what the hardware supplies. `writeOnly` acts at the write and reads 0.
 * `custom` is written and read, but the hardware decides what each does, as with a bit that clears on writing 1.
 */
export type Access = 'readWrite' | 'readOnly' | 'writeOnly' | 'custom';

export interface Field<T extends FieldType = FieldType, A extends Access = Access> {
  readonly lsb: number;
  readonly type: T;
  readonly access: A;
  /** The field's bits after reset, as an unsigned number. */
  readonly reset: number;
  /** Only these bits of the value exist, as in an aligned address. The others read 0 and ignore writes. */
  readonly kept?: { readonly lsb: number; readonly width: number };
}

export type RegisterFields = Readonly<Record<string, Field>>;

/** One 32-bit word, `offset` bytes into its block. */
export interface Register<F extends RegisterFields = RegisterFields> {
  readonly offset: number;
  readonly fields: F;
}

/** Registers by name. No two fields of a block share a name, so a field can be named without its register. */
export type RegisterBlock = Readonly<Record<string, Register>>;

/** Blocks by name, each at a byte address. */
export type RegisterMap = Readonly<Record<string, { readonly base: number; readonly registers: RegisterBlock }>>;

type Intersection<U> = (U extends unknown ? (u: U) => void : never) extends (i: infer I) => void ? I : never;

/** Every field of a block, by name. */
export type FieldsOf<B extends RegisterBlock> = Intersection<B[keyof B]['fields']>;

export type FieldValue<F> = F extends Field<infer T> ? (T extends BoolType ? boolean : number) : never;

/** The value of every field of a block, as software sees it. */
export type FieldValues<B extends RegisterBlock> = {
  -readonly [Name in keyof FieldsOf<B>]: FieldValue<FieldsOf<B>[Name]>;
};

const REGISTER_BITS = 32;

function fieldWith<A extends Access>(
  access: A,
): <T extends FieldType>(lsb: number, type: T, reset?: number) => Field<T, A> {
  return (lsb, type, reset = 0) => ({ lsb, type, access, reset });
}

export const readWrite = fieldWith('readWrite');
export const readOnly = fieldWith('readOnly');
export const writeOnly = fieldWith('writeOnly');
export const custom = fieldWith('custom');

export function register<F extends RegisterFields>(offset: number, fields: F): Register<F> {
  return { offset, fields };
}

/** Checks that offsets are distinct words, and that fields fit, do not overlap and have distinct names. */
export function registerBlock<B extends RegisterBlock>(registers: B): B {
  const byOffset = new Map<number, string>();
  const byField = new Map<string, string>();
  for (const [name, { offset, fields }] of Object.entries(registers)) {
    const refuse = (why: string): never => {
      throw new RangeError(`Register ${name}: ${why}`);
    };
    if (offset < 0 || offset % 4 !== 0) refuse(`offset ${offset} is not a multiple of 4, from 0 upwards`);
    if (byOffset.has(offset)) refuse(`offset 0x${offset.toString(16)} is taken by ${byOffset.get(offset)}`);
    byOffset.set(offset, name);
    let taken = 0;
    for (const [fieldName, field] of Object.entries(fields)) {
      if (field.type.width === 0) refuse(`field ${fieldName} has no bits`);
      if (!Number.isInteger(field.lsb) || field.lsb < 0 || field.lsb + field.type.width > REGISTER_BITS)
        refuse(`field ${fieldName} lies outside bits 31:0`);
      if (taken & fieldMask(field)) refuse(`field ${fieldName} overlaps another`);
      if (!Number.isInteger(field.reset) || field.reset < 0 || field.reset >= 2 ** field.type.width)
        refuse(`reset value ${field.reset} does not fit field ${fieldName}`);
      if (byField.has(fieldName)) refuse(`${byField.get(fieldName)} also has a field ${fieldName}`);
      byField.set(fieldName, name);
      taken |= fieldMask(field);
    }
  }
  return registers;
}

export function fieldMask({ lsb, type, kept = { lsb: 0, width: type.width } }: Field): number {
  return (2 ** kept.width - 1) * 2 ** (lsb + kept.lsb);
}

/** The bits of a register that belong to fields with one of these kinds of access. */
export function accessMask({ fields }: Register, ...kinds: Access[]): number {
  return Object.values(fields).reduce((mask, field) => mask + (kinds.includes(field.access) ? fieldMask(field) : 0), 0);
}

export function resetWord({ fields }: Register): number {
  return Object.values(fields).reduce((word, field) => word + field.reset * 2 ** field.lsb, 0);
}

export function decodeField<F extends Field>({ lsb, type }: F, word: number): FieldValue<F> {
  const atTop = word << (REGISTER_BITS - lsb - type.width);
  const value = type.kind === 'sint' ? atTop >> (REGISTER_BITS - type.width) : atTop >>> (REGISTER_BITS - type.width);
  return (type.kind === 'bool' ? value === 1 : value) as FieldValue<F>;
}

/** Every field of a block, from the words that `wordAt` gives for each offset. */
export function decodeBlock<B extends RegisterBlock>(block: B, wordAt: (offset: number) => number): FieldValues<B> {
  const entries = Object.values(block).flatMap(({ offset, fields }) =>
    Object.entries(fields).map(([name, field]) => [name, decodeField(field, wordAt(offset))]),
  );
  return Object.fromEntries(entries) as FieldValues<B>;
}

/** A register's word. Fields that `values` leaves out take their reset value, and one that does not fit is refused. */
export function encodeRegister(
  { fields }: Register,
  values: Readonly<Record<string, number | boolean | undefined>>,
): number {
  return Object.entries(fields).reduce((word, [name, field]) => {
    const value = values[name];
    const bits = (value === undefined ? field.reset : Number(pack(field.type, value, name))) * 2 ** field.lsb;
    if (field.kept && bits & ~fieldMask(field)) {
      const { lsb, width } = field.kept;
      throw new RangeError(`${name} keeps only bits ${lsb + width - 1}:${lsb}, so cannot hold ${String(value)}`);
    }
    return word + bits;
  }, 0);
}

/** The decoder and storage of a register block. */

import {
  Bool,
  concat,
  delay,
  Flow,
  input,
  literal,
  mux,
  output,
  range,
  reg,
  select,
  Struct,
  switchOn,
  UInt,
  uint,
  when,
} from '../../dsl/index.js';
import type { BoolType, FlowType, Like, Signal, StructType, UIntType, Value } from '../../dsl/index.js';
import { decodeField, resetWord } from '../../dsl/layout/index.js';
import type { Field, FieldsOf, FieldType, Register, RegisterBlock } from '../../dsl/layout/index.js';

const WORD_BITS = 32;

export type RegisterRequestType = StructType<{ write: BoolType; index: UIntType; data: UIntType }>;

/** One access. `index` counts words. */
export function RegisterRequest(indexBits: number): RegisterRequestType {
  return Struct({ write: Bool, index: UInt(indexBits), data: UInt(WORD_BITS) });
}

/** Takes a request in any cycle. A write shows, and a read is answered, in the next. */
export interface RegisterPort {
  readonly request: Signal<FlowType<RegisterRequestType>>;
  readonly readData: UInt;
}

export function registerPort(indexBits: number): RegisterPort {
  return { request: input(Flow(RegisterRequest(indexBits))), readData: output(UInt(WORD_BITS)) };
}

export type FieldName<B extends RegisterBlock> = keyof FieldsOf<B> & string;
export type FieldSignal<F> = F extends Field<infer T> ? Signal<T> : never;
export type FieldSignals<B extends RegisterBlock> = {
  readonly [Name in keyof FieldsOf<B>]: FieldSignal<FieldsOf<B>[Name]>;
};

/** The signals of a block's `readWrite` fields. */
export type StoredFields<B extends RegisterBlock> = {
  readonly [
    Name in keyof FieldsOf<B> as FieldsOf<B>[Name] extends Field<FieldType, 'readWrite'> ? Name : never
  ]: FieldSignal<FieldsOf<B>[Name]>;
};

/** Registers that exist several times, so that software can prepare one copy while the hardware uses another. */
export interface Copies {
  readonly count: number;
  readonly isCopied: (register: string) => boolean;
  /** The copy that the port reaches, and whether it drops writes. */
  readonly onPort: UInt;
  readonly isLocked: Bool;
  /** The copy that `fields` shows. */
  readonly inUse: UInt;
}

export interface RegisterFileOptions<B extends RegisterBlock> {
  /** What `readOnly` and `custom` fields read. One that is left out reads its reset value. */
  readonly reads?: Partial<FieldSignals<B>>;
  /** The same, for values that come a cycle after the request, as from a RAM. */
  readonly lateReads?: Partial<FieldSignals<B>>;
  readonly copies?: Copies;
}

export interface RegisterFile<B extends RegisterBlock> {
  readonly fields: StoredFields<B>;
  /** Each field's bits in the request's data, for those that act at the write. */
  readonly written: FieldSignals<B>;
  isWritten(register: keyof B): Bool;
  isRead(register: keyof B): Bool;
}

/** Builds a block inside the current module, so that what the module does not use costs only its storage. */
export function registerFile<B extends RegisterBlock>(
  block: B,
  { request, readData }: RegisterPort,
  { reads = {}, lateReads = {}, copies }: RegisterFileOptions<B> = {},
): RegisterFile<B> {
  const { write, index, data } = request.data;
  const isWrite = request.valid.and(write);
  const isRead = request.valid.and(write.not());
  const isAt = (register: keyof B): Bool => index.eq(block[register].offset / 4);
  const registers = Object.entries(block).map(([name, register]) => storageOf(name, register, copies));

  when(isWrite, () => {
    const cases = switchOn(index);
    for (const { register, stored, isCopied } of registers.filter(({ stored }) => stored.size > 0)) {
      const store = (copy: number): void =>
        stored.forEach((each, name) => each[copy].set(bitsOf(data, keptPartOf(register.fields[name]))));
      cases.is(register.offset / 4, () => {
        if (!copies || !isCopied) return store(0);
        for (const copy of range(copies.count))
          when(copies.isLocked.not().and(copies.onPort.eq(copy)), () => store(copy));
      });
    }
  });

  const answer = reg(UInt(WORD_BITS));
  when(isRead, () => {
    const cases = switchOn(index);
    for (const { register, stored } of registers) {
      const valueOf = (name: string, field: Field): Value | undefined => {
        const each = stored.get(name);
        return each
          ? widened(field, select(copies?.onPort ?? uint(0), each))
          : (Reflect.get(reads, name) ?? (name in lateReads ? undefined : resetOf(register, field)));
      };
      cases.is(register.offset / 4, () => answer.set(wordOf(register, valueOf)));
    }
    cases.otherwise(() => answer.set(0));
  });
  const lateWords = registers
    .filter(({ register }) => Object.keys(register.fields).some((name) => name in lateReads))
    .map(({ name, register }) =>
      mux(
        delay(isRead.and(isAt(name)), { reset: false }),
        wordOf(register, (field) => Reflect.get(lateReads, field)),
        0,
      ),
    );
  readData.set(lateWords.reduce((word, late) => word.or(late), answer));

  const stored = registers.flatMap(({ register, stored }) =>
    [...stored].map(([name, each]) => ({ name, each, field: register.fields[name] })),
  );
  const fields = registers.flatMap(({ register }) => Object.entries(register.fields));
  return {
    fields: Object.fromEntries(
      stored.map(({ name, each, field }) => [
        name,
        widened(field, each.length === 1 ? each[0] : select(copies?.inUse ?? uint(0), each).named(name.toLowerCase())),
      ]),
    ) as StoredFields<B>,
    written: Object.fromEntries(fields.map(([name, field]) => [name, bitsOf(data, field)])) as FieldSignals<B>,
    isWritten: (register) => isWrite.and(isAt(register)),
    isRead: (register) => isRead.and(isAt(register)),
  };
}

interface Storage {
  readonly name: string;
  readonly register: Register;
  readonly isCopied: boolean;
  /** Each copy of each `readWrite` field. */
  readonly stored: ReadonlyMap<string, readonly Value[]>;
}

function storageOf(name: string, register: Register, copies: Copies | undefined): Storage {
  const isCopied = copies?.isCopied(name) ?? false;
  const suffixes = copies && isCopied ? range(copies.count).map((copy) => `_g${copy}`) : [''];
  const copiesOf = (fieldName: string, field: Field): Value[] =>
    suffixes.map((suffix) =>
      reg(field.type, { reset: resetOf(register, field) }).named(fieldName.toLowerCase() + suffix),
    );
  const writable = Object.entries(register.fields).filter(([, { access }]) => access === 'readWrite');
  return {
    name,
    register,
    isCopied,
    stored: new Map(writable.map(([fieldName, field]) => [fieldName, copiesOf(fieldName, keptPartOf(field))])),
  };
}

/** Bits that a field does not keep take no flip-flops. */
function keptPartOf(field: Field): Field {
  return field.kept ? { ...field, lsb: field.lsb + field.kept.lsb, type: UInt(field.kept.width) } : field;
}

function widened({ kept, type }: Field, stored: Value): Value {
  return kept ? concat(stored, uint(0, kept.lsb)).extend(type.width).as(type) : stored;
}

function resetOf(register: Register, field: Field): Value<FieldType> {
  return literal(field.type, decodeField(field, resetWord(register)) as Like<FieldType>);
}

function bitsOf(word: UInt, { lsb, type }: Field): Value {
  return word.bits(lsb + type.width - 1, lsb).as(type);
}

/** A register's word, with 0 in gaps and in fields that have no value. */
function wordOf({ fields }: Register, valueOf: (name: string, field: Field) => Value | undefined): UInt {
  const parts: Value[] = [];
  let filled = 0;
  // A parameter names no signal, as a variable would, so each word stays one expression.
  const place = ({ lsb, type }: Field, value: Value | undefined): void => {
    if (!value) return;
    parts.unshift(literal(type, value as Like<FieldType>), uint(0, lsb - filled));
    filled = lsb + type.width;
  };
  for (const [name, field] of Object.entries(fields).sort(([, a], [, b]) => a.lsb - b.lsb)) {
    if (field.access !== 'writeOnly') place(field, valueOf(name, field));
  }
  return concat(...parts).extend(WORD_BITS);
}

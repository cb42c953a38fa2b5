import { TypeDescriptorError } from './errors.js';
import { describeType } from './types.js';
import type { BitsType, BoolType, EnumType, SIntType, StructType, Type, UIntType, VecType } from './types.js';

type Software<T extends Type, Integer> = Type extends T
  ? unknown
  : T extends BoolType
    ? boolean
    : T extends EnumType<infer Member>
      ? Member
      : T extends StructType<infer F>
        ? { readonly [Name in keyof F]: Software<F[Name], Integer> }
        : T extends VecType<infer Element>
          ? readonly Software<Element, Integer>[]
          : Integer;

/** A value of type `T` as software reads it. Integers are `bigint`. */
export type Plain<T extends Type> = Software<T, bigint>;

/** A value of type `T` as software may write it. Integers are `number` or `bigint`. */
export type PlainLike<T extends Type> = Software<T, bigint | number>;

/** The least and the greatest value of an integer type. */
export function rangeOf(type: BitsType | UIntType | SIntType): { min: bigint; max: bigint } {
  const count = 1n << BigInt(type.width);
  return type.kind === 'sint' && type.width > 0
    ? { min: -count / 2n, max: count / 2n - 1n }
    : { min: 0n, max: count - 1n };
}

/** The bits of `value`, as an unsigned integer. A value that does not fit is refused, by the name in `path`. */
export function pack<T extends Type>(type: T, value: PlainLike<T>, path = 'value'): bigint {
  return packAny(type, value, path);
}

export function unpack<T extends Type>(type: T, bits: bigint): Plain<T> {
  return unpackAny(type, bits) as Plain<T>;
}

function packAny(type: Type, value: unknown, path: string): bigint {
  const refuse = (accepted: string): never => {
    throw new TypeDescriptorError(`${path} is ${String(value)}, but ${describeType(type)} takes ${accepted}`);
  };
  switch (type.kind) {
    case 'bool':
      return typeof value === 'boolean' ? BigInt(value) : refuse('true or false');
    case 'enum':
      return Object.hasOwn(type.codes, String(value))
        ? BigInt(type.codes[String(value)])
        : refuse('one of its members');
    case 'vec':
      if (!Array.isArray(value) || value.length !== type.length) return refuse(`an array of ${type.length}`);
      return value.reduceRight<bigint>(
        (bits, element, i) => (bits << BigInt(type.element.width)) | packAny(type.element, element, `${path}[${i}]`),
        0n,
      );
    case 'struct':
      if (typeof value !== 'object' || value === null) return refuse('an object');
      return Object.entries(type.fields).reduceRight(
        (bits, [name, field]) =>
          (bits << BigInt(field.width)) | packAny(field, Reflect.get(value, name), `${path}.${name}`),
        0n,
      );
    default: {
      const { min, max } = rangeOf(type);
      const integer = typeof value === 'bigint' || Number.isInteger(value) ? BigInt(value as number) : undefined;
      if (integer === undefined || integer < min || integer > max) return refuse(`whole numbers from ${min} to ${max}`);
      return BigInt.asUintN(type.width, integer);
    }
  }
}

function unpackAny(type: Type, bits: bigint): unknown {
  let rest = bits;
  const take = (part: Type): unknown => {
    const value = unpackAny(part, rest);
    rest >>= BigInt(part.width);
    return value;
  };
  switch (type.kind) {
    case 'bool':
      return (bits & 1n) === 1n;
    case 'sint':
      return BigInt.asIntN(type.width, bits);
    case 'enum': {
      const code = Number(BigInt.asUintN(type.width, bits));
      const member = Object.keys(type.codes).find((name) => type.codes[name] === code);
      if (member === undefined) throw new TypeDescriptorError(`${describeType(type)} has no member with code ${code}`);
      return member;
    }
    case 'vec':
      return Array.from({ length: type.length }, () => take(type.element));
    case 'struct':
      return Object.fromEntries(Object.entries(type.fields).map(([name, field]) => [name, take(field)]));
    default:
      return BigInt.asUintN(type.width, bits);
  }
}

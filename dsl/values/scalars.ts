import type { StructType, Type, VecType } from '../layout/index.js';

/** The key of a value's nodes. It is a symbol so that it takes no name from a struct's fields. */
export const NODES: unique symbol = Symbol('nodes');

export type ScalarType = Exclude<Type, StructType | VecType>;

export interface Scalar {
  readonly type: ScalarType;
  /** What follows the signal's own name, such as `_lanes_3`. */
  readonly path: string;
  readonly lsb: number;
}

const known = new WeakMap<Type, readonly Scalar[]>();

/** The parts of a struct or vector, by name or index. */
export function partsOf(type: StructType | VecType): [string, Type][] {
  return type.kind === 'struct'
    ? Object.entries(type.fields)
    : Array.from({ length: type.length }, (_, i) => [`${i}`, type.element]);
}

/** The scalars of a type, in packing order. */
export function scalarsOf(type: Type): readonly Scalar[] {
  if (type.kind !== 'struct' && type.kind !== 'vec') return [{ type, path: '', lsb: 0 }];
  const found = known.get(type);
  if (found) return found;
  const scalars: Scalar[] = [];
  let base = 0;
  for (const [name, part] of partsOf(type)) {
    for (const { type, path, lsb } of scalarsOf(part)) scalars.push({ type, path: `_${name}${path}`, lsb: base + lsb });
    base += part.width;
  }
  known.set(type, scalars);
  return scalars;
}

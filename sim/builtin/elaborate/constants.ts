/** Constants are folded by the code that lowers all other values, so the two cannot disagree. */
import { Bits } from '../lower/bits.js';
import { Graph } from '../lower/graph.js';
import { lowerValue } from '../lower/values.js';
import { VerilogError, type Place } from '../read/source.js';
import type { Constant } from './scope.js';
import type { Sized } from './sizing.js';
import { operandsOf, type Value } from './values.js';

const isConstant = (value: Value): boolean =>
  value.kind !== 'net' && value.kind !== 'read' && value.kind !== 'register' && operandsOf(value).every(isConstant);

export function tryFold(value: Value): bigint | undefined {
  if (value.kind === 'constant') return value.value;
  if (!isConstant(value)) return undefined;
  const graph = new Graph();
  return lowerValue(value, { graph, leaf: (_, __, width) => Bits.constant(graph, 0n, width) }).toConstant();
}

export function fold(value: Value, place: Place): bigint {
  const folded = tryFold(value);
  if (folded === undefined) throw new VerilogError(place, 'this expression must be constant');
  return folded;
}

export function foldSized({ width, signed, build }: Sized, place: Place): Constant {
  return { value: fold(build(width, signed), place), width, signed };
}

export const toNumber = ({ value, width, signed }: Constant): number =>
  Number(signed ? BigInt.asIntN(width, value) : value);

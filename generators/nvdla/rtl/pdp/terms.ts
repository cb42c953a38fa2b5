/**
 * Elements become terms in which 0 changes no result, so that padding needs no work. For an average a term is the
 * element less the pad value. For a maximum it is the element plus 128, and for a minimum the complement of that.
 */

import { Bool, mux, reduceTree, SInt, Struct, sum } from '../../../../dsl/index.js';
import type { Signal, UInt } from '../../../../dsl/index.js';
import { ELEMENT_BITS } from './types.js';

export const Method = Struct({ isAverage: Bool, isMinimum: Bool, padValue: SInt(ELEMENT_BITS) });
export type Method = Signal<typeof Method>;

export function termOf(element: SInt, method: Method): SInt {
  return mux(method.isAverage, element.sub(method.padValue), flipped(element, method).toSInt());
}

/** The maximum or minimum that a pooled term stands for. */
export function extremeOf(term: SInt, method: Method): SInt {
  return flipped(term, method).asSInt();
}

/** The terms' sum or their largest, modulo 2^`bits`. */
export function pool(terms: readonly SInt[], isAverage: Bool, bits: number): SInt {
  const total = sum(terms).truncate(bits);
  const largest = reduceTree(terms.map(lowByte), (left, right) => left.max(right));
  return mux(isAverage, total, largest.toSInt());
}

function lowByte(term: SInt): UInt {
  return term.bits(ELEMENT_BITS - 1, 0);
}

function flipped(value: SInt, { isMinimum }: Method): UInt {
  const sign = 2 ** (ELEMENT_BITS - 1);
  return lowByte(value).xor(mux(isMinimum, sign - 1, sign));
}

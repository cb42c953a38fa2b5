/**
 * Elements become terms in which 0 changes no result, so that padding needs no work. Among integers, a term of an
 * average is the element less the pad value, one of a maximum the element made unsigned, and one of a minimum the
 * complement of that. In floating point a term has a top bit that says that it is there.
 */

import { Bool, concat, mux, reduceTree, SInt, Struct, sum, uint } from '../../../../dsl/index.js';
import type { BoolType, Pipe, Signal, SIntType, StructType, UInt } from '../../../../dsl/index.js';
import type { DataType } from '../data-types.js';
import { fp16, fp17 } from '../floats.js';
import { widthsOf } from './types.js';

export type MethodType = StructType<{
  isAverage: BoolType;
  isMinimum: BoolType;
  clearsNaNs: BoolType;
  padValue: SIntType;
}>;
export type Method = Signal<MethodType>;

export const Method = (type: DataType): MethodType =>
  Struct({ isAverage: Bool, isMinimum: Bool, clearsNaNs: Bool, padValue: SInt(widthsOf(type).element) });

export interface Pooler {
  termOf(element: SInt): SInt;
  /** The terms of one row of a window, the rightmost first. It may mark stages, the same for every lane. */
  rows(lanes: readonly (readonly SInt[])[], pipe: Pipe): SInt[];
  /** What the rows above come to, with one more. */
  withRow(above: SInt, row: SInt): SInt;
}

export const poolerOf = (type: DataType, method: Method): Pooler =>
  type === 'fp16' ? floatPooler(method) : integerPooler(type, method);

function integerPooler(type: DataType, method: Method): Pooler {
  const widths = widthsOf(type);
  const pool = (terms: readonly SInt[], bits: number): SInt => {
    const total = sum(terms).truncate(bits);
    const largest = reduceTree(
      terms.map((term) => term.bits(widths.element - 1, 0)),
      (left, right) => left.max(right),
    );
    return mux(method.isAverage, total, largest.toSInt());
  };
  return {
    termOf: (element) => mux(method.isAverage, element.sub(method.padValue), flipped(element, method).toSInt()),
    rows: (lanes) => lanes.map((terms) => pool(terms, widths.row)),
    withRow: (above, row) => pool([above, row], widths.window),
  };
}

/** The integer maximum or minimum that a pooled term stands for. */
export function extremeOf(term: SInt, method: Method): SInt {
  return flipped(term, method).asSInt();
}

function flipped(value: SInt, { isMinimum, padValue }: Method): UInt {
  const sign = 2 ** (padValue.width - 1);
  return value.bits(padValue.width - 1, 0).xor(mux(isMinimum, sign - 1, sign));
}

/** A term of an average holds an fp17, and any other the fp16 itself. */
export const floatOf = (term: SInt): UInt => term.asUInt().truncate(fp17.type.width);

/** Rounding makes the order matter: a row is pooled from the left, and each new row is the first operand. */
function floatPooler({ isAverage, isMinimum, clearsNaNs }: Method): Pooler {
  const present = (number: UInt): SInt => concat(uint(1), number.extend(fp17.type.width)).asSInt();
  const pool = (first: SInt, second: SInt): SInt => {
    const [a, b] = [first, second].map((term) => floatOf(term).truncate(fp16.type.width));
    const both = mux(
      isAverage,
      fp17.add(floatOf(first), floatOf(second)),
      mux(isMinimum, fp16.min(a, b), fp16.max(a, b)),
    );
    return mux(first.isNegative(), mux(second.isNegative(), present(both), first), second);
  };
  return {
    termOf(element) {
      const number = mux(clearsNaNs.and(fp16.isNaN(element.asUInt())), 0, element.asUInt());
      return present(mux(isAverage, fp17.from(fp16, number), number));
    },
    rows(lanes, pipe) {
      let pooled = lanes.map((terms) => terms[terms.length - 1]);
      for (let age = lanes[0].length - 2; age >= 0; age--) {
        pipe.stage();
        pooled = pooled.map((left, lane) => pool(left, lanes[lane][age]));
      }
      return pooled;
    },
    withRow: (above, row) => pool(row, above),
  };
}

/** Where an input lies in the two tables, and which of them answers. */

import { indexBits, indexOfFirst, mux, uint } from '../../../../dsl/index.js';
import type { Bool, SInt, UInt } from '../../../../dsl/index.js';
import { LUT_INTERVALS } from '../../registers/index.js';
import { IndexOffset, IndexSelect, type LutClass, type LutSettings } from './types.js';

/** An index select is at least minus this. */
export const INDEX_BITS = indexBits(LUT_INTERVALS.lo);

export interface Side {
  readonly isUnder: Bool;
  readonly isOver: Bool;
}

/** The table that answers, and the side of it. */
export interface Choice extends Side {
  readonly isLo: Bool;
  readonly classes: Record<LutClass, Bool>;
}

export interface Location extends Choice {
  /** The input less the chosen table's START. */
  readonly distance: SInt;
  /** How many low bits of `distance` are the fraction. Negative where entries lie closer than integers. */
  readonly point: SInt;
  /** The index, should an exponent table be hit. */
  readonly exponentIndex: UInt;
}

/** `count` ones at the low end of `width` bits. */
export function lowOnes(count: UInt, width: number): UInt {
  return uint(0, width).not().shl(count).truncate(width).not();
}

/** From the input's distances to the two STARTs. */
export function locate(fromLe: SInt, fromLo: SInt, settings: LutSettings): Location {
  const { isExponent } = settings;
  const [leSelect, loSelect] = [settings.le, settings.lo].map((each) => each.indexSelect.truncate(IndexSelect.width));
  const exponent = highestBit(magnitudeOf(fromLe));
  const exponentIndex = exponent.toSInt().sub(settings.indexOffset.truncate(IndexOffset.width));
  const linear = linearSide(fromLe, leSelect, LUT_INTERVALS.le);
  const le = {
    isUnder: linear.isUnder.or(isExponent.and(exponentIndex.isNegative())),
    isOver: mux(isExponent, linear.isUnder.not().and(exponentIndex.ge(LUT_INTERVALS.le)), linear.isOver),
  };
  const lo = linearSide(fromLo, loSelect, LUT_INTERVALS.lo);

  const choice = chooseTable(le, lo, settings.prefersLo);
  const { isLo } = choice;
  const distance = mux(isLo, fromLo, fromLe);
  const point = mux(isLo, loSelect, mux(isExponent, exponent.toSInt(), leSelect));
  return { ...choice, distance, point, exponentIndex: exponentIndex.asUInt().truncate(6) };
}

export function chooseTable(le: Side, lo: Side, prefersLo: LutSettings['prefersLo']): Choice {
  const [missesLe, missesLo] = [le.isUnder.or(le.isOver), lo.isUnder.or(lo.isOver)];
  const [underflow, overflow] = [le.isUnder.and(lo.isUnder), le.isOver.and(lo.isOver)];
  const [leHit, loHit] = [missesLo.and(missesLe.not()), missesLe.and(missesLo.not())];
  const hybrid = underflow.or(overflow, leHit, loHit).not();
  const isLo = loHit.or(underflow.and(prefersLo.under), overflow.and(prefersLo.over), hybrid.and(prefersLo.hybrid));

  const isUnder = mux(isLo, lo.isUnder, le.isUnder);
  const isOver = mux(isLo, lo.isOver, le.isOver);
  return { isLo, isUnder, isOver, classes: { underflow, overflow, hybrid, leHit, loHit } };
}

export function entryIndex(at: Location, isExponent: Bool): UInt {
  const { isLo, distance, point, exponentIndex } = at;
  const linearIndex = magnitudeOf(distance).shl(INDEX_BITS).shr(point.addWrap(INDEX_BITS).asUInt());
  const hit = mux(isExponent.and(isLo.not()), exponentIndex, linearIndex.truncate(INDEX_BITS));
  return indexOrEnd(at, hit);
}

/** The entry at or below a hit, or that at the end of the table which was missed. */
export function indexOrEnd({ isLo, isUnder, isOver }: Choice, hit: UInt): UInt {
  return mux(isUnder, 0, mux(isOver, mux(isLo, LUT_INTERVALS.lo, LUT_INTERVALS.le), hit));
}

function linearSide(distance: SInt, indexSelect: SInt, intervals: number): Side {
  const magnitude = magnitudeOf(distance);
  const insideBits = indexSelect.addWrap(indexBits(intervals)).asUInt();
  const inside = lowOnes(insideBits.truncate(indexBits(magnitude.width)), magnitude.width);
  const isUnder = distance.isNegative().or(magnitude.isZero());
  const isOver = distance.isNegative().not().and(magnitude.and(inside.not()).anySet());
  return { isUnder, isOver };
}

/** Of a distance that is not negative. */
function magnitudeOf(distance: SInt): UInt {
  return distance.bits(distance.width - 2, 0);
}

function highestBit(value: UInt): UInt {
  return indexOfFirst(
    value
      .extend(2 ** indexBits(value.width))
      .toBools()
      .toReversed(),
  ).not();
}

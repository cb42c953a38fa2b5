/** Where an input lies in the two tables, and which of them answers. */

import { indexBits, indexOfFirst, mux, uint } from '../../../../dsl/index.js';
import type { Bool, SInt, UInt } from '../../../../dsl/index.js';
import { LUT_INTERVALS } from '../../registers/index.js';
import type { LutClass, LutSettings } from './types.js';

/** An index select is at least minus this. */
const INDEX_BITS = indexBits(LUT_INTERVALS.lo);

interface Side {
  readonly isUnder: Bool;
  readonly isOver: Bool;
}

export interface Location extends Side {
  readonly isLo: Bool;
  /** The input less the chosen table's START. */
  readonly distance: SInt;
  /** How many low bits of `distance` are the fraction. Negative where entries lie closer than integers. */
  readonly point: SInt;
  /** The index, should an exponent table be hit. */
  readonly exponentIndex: UInt;
  readonly classes: Record<LutClass, Bool>;
}

/** `count` ones at the low end of `width` bits. */
export function lowOnes(count: UInt, width: number): UInt {
  return uint(0, width).not().shl(count).truncate(width).not();
}

/** From the input's distances to the two STARTs. */
export function locate(fromLe: SInt, fromLo: SInt, settings: LutSettings): Location {
  const { isExponent, prefersLo } = settings;
  const exponent = highestBit(magnitudeOf(fromLe));
  const exponentIndex = exponent.toSInt().sub(settings.indexOffset);
  const linear = linearSide(fromLe, settings.le.indexSelect, LUT_INTERVALS.le);
  const le = {
    isUnder: linear.isUnder.or(isExponent.and(exponentIndex.isNegative())),
    isOver: mux(isExponent, linear.isUnder.not().and(exponentIndex.ge(LUT_INTERVALS.le)), linear.isOver),
  };
  const lo = linearSide(fromLo, settings.lo.indexSelect, LUT_INTERVALS.lo);

  const [missesLe, missesLo] = [le.isUnder.or(le.isOver), lo.isUnder.or(lo.isOver)];
  const [underflow, overflow] = [le.isUnder.and(lo.isUnder), le.isOver.and(lo.isOver)];
  const [leHit, loHit] = [missesLo.and(missesLe.not()), missesLe.and(missesLo.not())];
  const hybrid = underflow.or(overflow, leHit, loHit).not();
  const isLo = loHit.or(underflow.and(prefersLo.under), overflow.and(prefersLo.over), hybrid.and(prefersLo.hybrid));

  const isUnder = mux(isLo, lo.isUnder, le.isUnder);
  const isOver = mux(isLo, lo.isOver, le.isOver);
  const distance = mux(isLo, fromLo, fromLe);
  const point = mux(isLo, settings.lo.indexSelect, mux(isExponent, exponent.toSInt(), settings.le.indexSelect));
  const classes = { underflow, overflow, hybrid, leHit, loHit };
  return { isLo, isUnder, isOver, distance, point, exponentIndex: exponentIndex.asUInt().truncate(6), classes };
}

/** The entry at or below a hit, or that at the end of the table which was missed. */
export function entryIndex(
  { isLo, isUnder, isOver, distance, point, exponentIndex }: Location,
  isExponent: Bool,
): UInt {
  const linearIndex = magnitudeOf(distance).shl(INDEX_BITS).shr(point.addWrap(INDEX_BITS).asUInt());
  const hit = mux(isExponent.and(isLo.not()), exponentIndex, linearIndex.truncate(INDEX_BITS));
  return mux(isUnder, 0, mux(isOver, mux(isLo, LUT_INTERVALS.lo, LUT_INTERVALS.le), hit));
}

function linearSide(distance: SInt, indexSelect: SInt, intervals: number): Side {
  const magnitude = magnitudeOf(distance);
  const inside = lowOnes(indexSelect.addWrap(indexBits(intervals)).asUInt().truncate(5), magnitude.width);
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

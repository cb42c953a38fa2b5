/** The converter that several engines share: saturate(round((value - offset) * scale / 2^shift)). */

import { any, bitsFor, mux, range, sint } from '../../../dsl/index.js';
import type { Bool, Pipe, SInt, UInt } from '../../../dsl/index.js';

/** Up to this width, a subtraction is quick enough to share the multiplier's stage. */
const QUICK_DIFFERENCE_BITS = 12;

export interface Conversion {
  readonly value: SInt;
  readonly offset: SInt;
  readonly scale: SInt;
  readonly shift: UInt;
}

export interface Saturated {
  readonly value: SInt;
  readonly isSaturated: Bool;
}

/**
 * Converts several values side by side, to `width` bits each, and loses nothing on the way. It marks two stages, or one
 * for narrow operands. The final shift lies in the stage that it leaves open, so mark another before any long logic.
 */
export function convert(pipe: Pipe, conversions: readonly Conversion[], width: number): Saturated[] {
  const difference = conversions.map(({ value, offset }) => value.sub(offset));
  if (difference.some((each) => each.width > QUICK_DIFFERENCE_BITS)) pipe.stage();
  const product = conversions.map(({ scale }, i) => difference[i].mul(scale));
  pipe.stage();
  const scaled = conversions.map(({ shift }, i) => shiftAndSaturate(product[i], shift, width));
  return scaled;
}

/**
 * `value.roundShift(shift).saturate(width)`, in less logic. The longest step of the shift comes first, and each step
 * keeps only the bits that can still reach the result. Of the others it notes whether they overflow, or break a tie.
 */
export function shiftAndSaturate(value: SInt, shift: UInt, width: number): Saturated {
  const amount = shift.saturate(Math.min(shift.width, bitsFor(value.width + 1)));
  const isNegative = value.isNegative();
  const [overflows, remainders]: Bool[][] = [[], []];

  // One bit below the point holds the half.
  let kept = value.shl(1);
  for (const step of range(amount.width).reverse()) {
    const [isTaken, distance] = [amount.bit(step), 2 ** step];
    remainders.push(isTaken.and(kept.truncate(Math.min(distance, kept.width)).anySet()));
    const shifted = mux(isTaken, kept.shr(distance), kept);
    const reach = Math.min(shifted.width, width + distance + 1);
    if (reach < shifted.width) overflows.push(shifted.fitsIn(reach).not());
    kept = shifted.truncate(reach);
  }

  const roundsUp = kept.bit(0).and(isNegative.implies(any(remainders)));
  const rounded = kept.shr(1).add(roundsUp.asUInt().toSInt());
  const isSaturated = any(overflows).or(rounded.fitsIn(width).not());
  const most = 2n ** BigInt(width - 1) - 1n;
  const limit = mux(isNegative, sint(-most - 1n, width), most);
  return { value: mux(isSaturated, limit, rounded.truncate(width)), isSaturated };
}

import { countTrue, indexBits, mux, range } from '../../../../../dsl/index.js';
import type { Bool, SInt } from '../../../../../dsl/index.js';

/**
 * For each step of `expand`, shortest first, the lanes that take an element from below. It follows the stored lanes down
 * to where packing puts them, each by as many places as there are gaps below it, one bit of that distance at a time.
 */
export function expansionSteps(mask: readonly Bool[]): Bool[][] {
  const steps = indexBits(mask.length);
  const gaps = mask.map((isStored) => isStored.not());
  let lanes = mask.map((isHere, lane) => ({ isHere, distance: countTrue(gaps.slice(0, lane)).extend(steps) }));
  return range(steps).map((step) => {
    const moves = lanes.map(({ isHere, distance }) => isHere.and(distance.bit(step)));
    lanes = lanes.map(({ isHere, distance }, lane, all) => {
      const from = lane + 2 ** step;
      const stays = isHere.and(moves[lane].not());
      return from < all.length
        ? { isHere: stays.or(moves[from]), distance: mux(moves[from], all[from].distance, distance) }
        : { isHere: stays, distance };
    });
    return moves;
  });
}

/** Spreads packed elements over the lanes of the mask, with a multiplexer for each lane and step. The others hold anything. */
export function expand(packed: readonly SInt[], steps: readonly (readonly Bool[])[]): readonly SInt[] {
  return steps.reduceRight(
    (lanes, moves, step) =>
      lanes.map((element, lane) => (lane < 2 ** step ? element : mux(moves[lane], lanes[lane - 2 ** step], element))),
    packed,
  );
}

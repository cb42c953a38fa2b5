/** The arithmetic of the look-up tables in SDP and CDP. */

import { octaveOf, twoTo } from '../floats.js';
import type { LookupTable, Table, TableName } from '../operations.js';
import { round, roundProduct, saturate } from './arithmetic.js';

/** Where inputs fell: in one table alone, under both, over both, or else in both or between them. */
export type LookupCounts = Record<TableName | 'under' | 'over' | 'hybrid', number>;

export function noLookups(): LookupCounts {
  return { le: 0, lo: 0, under: 0, over: 0, hybrid: 0 };
}

export const UNDER = -Infinity;
const OVER = Infinity;

/** For an input this far above the start: the entry below it plus the fraction of the way on, or `UNDER` or `OVER`. */
export function positionIn({ entries, indexShift }: Table, exponent: boolean, distance: number): number {
  if (distance <= 0) return UNDER;
  const octave = exponent ? octaveOf(distance) : 0;
  const position = exponent ? octave - indexShift + (distance * twoTo(-octave) - 1) : distance * twoTo(-indexShift);
  return position < 0 ? UNDER : position >= entries.length - 1 ? OVER : position;
}

/** Replaces each value by the table's. The two units round an interpolation differently, and CDP has 16 bits. */
export function lookUp(values: Int32Array | Float64Array, lut: LookupTable, unit: 'SDP' | 'CDP'): LookupCounts {
  const counts = noLookups();
  const bits = unit === 'SDP' ? 32 : 16;
  for (let i = 0; i < values.length; i++) {
    const x = values[i];
    const le = positionIn(lut.le, lut.le.exponent, x - lut.le.start);
    const lo = positionIn(lut.lo, false, x - lut.lo.start);
    const name = choose(lut, le, lo, counts);
    const position = name === 'le' ? le : lo;
    const { entries, start, end, indexShift, under, over } = lut[name];

    if (Number.isFinite(position)) {
      const index = Math.floor(position);
      const [fraction, step] = [position - index, entries[index + 1] - entries[index]];
      values[i] =
        unit === 'SDP'
          ? round(entries[index] + step * fraction, 0)
          : entries[index] + round(step * Math.floor(fraction * 2 ** 16), 16);
    } else {
      const firstEntryAt = start + (name === 'le' && lut.le.exponent && indexShift >= 0 ? 2 ** indexShift : 0);
      const [origin, entry, slope] =
        position === UNDER ? [firstEntryAt, entries[0], under] : [end, entries[entries.length - 1], over];
      values[i] = saturate(entry + saturate(roundProduct(x - origin, slope.scale, slope.shift), 32), bits);
    }
  }
  return counts;
}

/** The table for an input with these two positions, which it counts. */
export function choose({ priority }: LookupTable, le: number, lo: number, counts: LookupCounts): TableName {
  const outcome = outcomeOf(le, lo);
  counts[outcome]++;
  return outcome === 'le' || outcome === 'lo' ? outcome : priority[outcome];
}

function outcomeOf(le: number, lo: number): keyof LookupCounts {
  if (Number.isFinite(le) !== Number.isFinite(lo)) return Number.isFinite(le) ? 'le' : 'lo';
  return le === UNDER && lo === UNDER ? 'under' : le === OVER && lo === OVER ? 'over' : 'hybrid';
}

/** The arithmetic of the look-up tables in fp16. */

import { FP17 } from '../floats.js';
import type { LookupTable } from '../operations.js';
import { add, fromHalf, isNan, multiply, narrow, rounded, subtract, valueOf } from './float.js';
import { UNDER, choose, noLookups, positionIn } from './lookup.js';
import type { LookupCounts } from './lookup.js';

/** Replaces each fp32 value by the table's, which has the precision of fp17. */
export function lookUpFloats(values: Int32Array, lut: LookupTable, unit: 'SDP' | 'CDP'): LookupCounts {
  const counts = noLookups();
  const starts = { le: rounded(lut.le.start), lo: rounded(lut.lo.start) };
  const firstEntryAt = { ...starts, ...(lut.le.exponent && { le: add(starts.le, rounded(2 ** lut.le.indexShift)) }) };
  for (let i = 0; i < values.length; i++) {
    const x = values[i];
    if (isNan(x)) continue;
    const le = positionIn(lut.le, lut.le.exponent, valueOf(subtract(x, starts.le)));
    const lo = positionIn(lut.lo, false, valueOf(subtract(x, starts.lo)));
    const name = choose(lut, le, lo, counts);
    const position = name === 'le' ? le : lo;
    const { entries, end, under, over } = lut[name];

    if (Number.isFinite(position)) {
      const index = Math.floor(position);
      values[i] = interpolate(fromHalf(entries[index]), fromHalf(entries[index + 1]), position - index, unit);
    } else {
      const [origin, entry, slope] =
        position === UNDER
          ? [firstEntryAt[name], entries[0], under]
          : [rounded(end), entries[entries.length - 1], over];
      const term = multiply(narrow(subtract(x, origin), FP17), rounded(slope.scale, FP17), FP17);
      values[i] = add(term, fromHalf(entry), FP17);
    }
  }
  return counts;
}

function interpolate(below: number, above: number, exactFraction: number, unit: 'SDP' | 'CDP'): number {
  const steps = unit === 'SDP' ? 2 ** 35 : 2 ** 16;
  const fraction = Math.floor(exactFraction * steps) / steps;
  const times = (x: number, factor: number): number => multiply(x, rounded(factor, FP17), FP17);
  return unit === 'SDP'
    ? add(times(below, 1 - fraction), times(above, fraction), FP17)
    : add(times(narrow(subtract(above, below), FP17), fraction), below, FP17);
}

/** Random look-up tables, placed so that the inputs fall under, in and over each of the two. */

import type { Random } from '../../../../sim/random.js';
import type { LookupTable, Slope, Table, TableName } from '../../operations.js';
import type { PrecisionName } from '../../precisions.js';
import { LUT_INTERVALS, lutIndexRanges } from '../../registers/index.js';
import { clamp, fitGain, toSigned } from './calibration.js';
import type { Spread } from './calibration.js';
import type { Choices } from './choices.js';

export function drawTable(
  choices: Choices,
  unit: 'SDP' | 'CDP',
  inputs: Spread,
  precision: PrecisionName = 'int8',
): LookupTable {
  const random = choices.random('table');
  const exponent = choices.chance('exponent', 0.5);
  const amplitude = 2 ** random.int(8, 15);
  const priority = (): TableName => random.pick(['le', 'lo'] as const);
  return {
    le: { ...drawHalf(random, { unit, precision, name: 'le', exponent, amplitude }, inputs), exponent },
    lo: drawHalf(random, { unit, precision, name: 'lo', exponent: false, amplitude }, inputs),
    priority: { under: priority(), over: priority(), hybrid: priority() },
  };
}

interface HalfOptions {
  readonly unit: 'SDP' | 'CDP';
  readonly precision: PrecisionName;
  readonly name: TableName;
  readonly exponent: boolean;
  readonly amplitude: number;
}

function drawHalf(random: Random, { unit, precision, name, exponent, amplitude }: HalfOptions, inputs: Spread): Table {
  const intervals = LUT_INTERVALS[name];
  const start = toSigned(
    inputs.quantile(0.6 * random.fraction()),
    unit === 'SDP' ? 32 : precision === 'int8' ? 22 : 38,
  );
  const octaves = Math.round(Math.log2(inputs.width)) - random.int(0, 2);
  // An exponent table has either its bottom or its top among the inputs.
  const wanted = exponent ? octaves - random.pick([random.int(2, 12), intervals]) : octaves - Math.log2(intervals);
  const index = exponent ? 'LUT_LE_INDEX_OFFSET' : name === 'le' ? 'LUT_LE_INDEX_SELECT' : 'LUT_LO_INDEX_SELECT';
  const [least, most] = lutIndexRanges(unit, precision)[index];
  const indexShift = clamp(wanted, least, most);
  const top = start + (exponent ? 2 ** (intervals + indexShift) : intervals * 2 ** indexShift);
  const end = toSigned(
    top + (random.chance(0.2) ? (random.fraction() - 0.5) * inputs.width : 0),
    unit === 'SDP' ? 32 : 38,
  );
  const slope = (): Slope => {
    const gain = (random.pick([-1, 1]) * (0.2 + random.fraction()) * amplitude) / inputs.width;
    // Over the sums of 16-bit squares, even the gentlest slope may do nothing but saturate.
    if (precision !== 'int8' && Math.abs(gain) < 2 ** -17) return { scale: 0, shift: 15 };
    return fitGain(random, gain, { least: -16, most: 15 });
  };
  const entries = new Int16Array(intervals + 1).map(() => random.int(-amplitude, amplitude - 1));
  return { entries, start, end, indexShift, under: slope(), over: slope() };
}

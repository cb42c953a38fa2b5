/** Measures values, and fits converters to them, so that a layer's output is neither flat nor saturated. */

import type { Random } from '../../../../sim/random.js';
import type { Converter } from '../../operations.js';

const MOST_SAMPLES = 1024;

export function clamp(x: number, least: number, most: number): number {
  return Math.max(least, Math.min(most, x));
}

/** x, rounded and clamped to `bits` signed bits. */
export function toSigned(x: number, bits: number): number {
  return clamp(Math.round(x), -(2 ** (bits - 1)), 2 ** (bits - 1) - 1) + 0;
}

/** The distribution of some values, from a sample that is spread evenly over them. */
export class Spread {
  private readonly sorted: Float64Array;

  constructor(values: ArrayLike<number>) {
    // Steps of the golden ratio fall in with no row or channel count.
    const indexOf = (i: number): number =>
      values.length > MOST_SAMPLES ? Math.floor(((i * 0.6180339887) % 1) * values.length) : i;
    this.sorted = new Float64Array(Math.min(values.length, MOST_SAMPLES)).map((_, i) => values[indexOf(i)]).sort();
  }

  /** The value below which this share lies. */
  quantile(share: number): number {
    return this.sorted[Math.round(share * (this.sorted.length - 1))];
  }

  get middle(): number {
    return (this.quantile(0.01) + this.quantile(0.99)) / 2;
  }

  get width(): number {
    return Math.max(1, this.quantile(0.99) - this.quantile(0.01));
  }

  /** The bits in the largest magnitude. */
  get bits(): number {
    return Math.ceil(Math.log2(1 + Math.max(-this.quantile(0), this.quantile(1))));
  }

  /** In bits: 0 if all values are the same, and 8 if they are spread evenly over 256. */
  get entropy(): number {
    const { sorted } = this;
    let entropy = 0;
    for (let from = 0, to = 0; from < sorted.length; from = to) {
      while (sorted[to] === sorted[from]) to++;
      entropy -= ((to - from) / sorted.length) * Math.log2((to - from) / sorted.length);
    }
    return entropy;
  }
}

/** A 16-bit scale and a shift that come close to `gain`. Short scales are common, since they make rounding ties. */
export function fitGain(
  random: Random,
  gain: number,
  shifts: { least: number; most: number },
): Omit<Converter, 'offset'> {
  const shift = clamp(random.int(2, 15) - Math.ceil(Math.log2(Math.abs(gain))), shifts.least, shifts.most);
  return { scale: toSigned(gain * 2 ** shift, 16) || 1, shift };
}

/** A converter that spreads the values over most of `bits` signed bits. */
export function fitConverter(
  random: Random,
  { middle, width }: Spread,
  { bits = 8, offsetBits = 32, mostShift = 63 } = {},
): Converter {
  const offset = toSigned(middle + (random.fraction() - 0.5) * 0.1 * width, offsetBits);
  const reach = width / 2 + Math.abs(middle - offset);
  const gain = ((random.chance(0.2) ? -1 : 1) * (0.6 + 0.4 * random.fraction()) * 2 ** (bits - 1)) / reach;
  const { scale, shift } = fitGain(random, gain, { least: 0, most: mostShift });
  // The largest shifts flatten any input, but still have to be tried now and then.
  return { offset, scale, shift: random.chance(0.01) ? random.int(shift, mostShift) : shift };
}

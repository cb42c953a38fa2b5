/** What the MAC array and the accumulator make of a run of passes, in plain integers. */

import { range } from '../../../../dsl/index.js';

export interface Pass {
  readonly weights: readonly number[];
  readonly features: readonly number[];
}

const OUTPUT_TRANSFORM = [
  [1, 1, 1, 0],
  [0, 1, -1, -1],
];

/** What each lane counts for in each output position. */
export function laneFactors(channels: number, isWinograd: boolean): bigint[][] {
  if (!isWinograd) return [range(channels).map(() => 1n)];
  const places = range(channels).map((lane) => Math.floor((16 * lane) / channels));
  return OUTPUT_TRANSFORM.flatMap((down) =>
    OUTPUT_TRANSFORM.map((across) => places.map((place) => BigInt(down[place >> 2] * across[place & 3]))),
  );
}

const dot = (terms: bigint[], factors: bigint[]) => terms.reduce((total, term, i) => total + term * factors[i], 0n);
const lengthOf = (value: bigint) => (value < 0n ? -value : value).toString(2).length;

function roundShift(value: bigint, shift: number): bigint {
  return value < 0n ? -roundShift(-value, shift) : (2n * value + (1n << BigInt(shift))) >> BigInt(shift + 1);
}

export function integerResult(passes: Pass[], factors: bigint[], shift: number): bigint {
  const sums = passes.map(({ weights, features }) =>
    dot(
      weights.map((weight, lane) => BigInt(weight * features[lane])),
      factors,
    ),
  );
  const result = roundShift(
    sums.reduce((a, b) => a + b),
    shift,
  );
  return result >= 2n ** 31n ? 2n ** 31n - 1n : result < -(2n ** 31n) ? -(2n ** 31n) : result;
}

function operand(bits: number) {
  const [exponent, fraction] = [(bits >> 10) & 31, bits & 1023];
  const magnitude = exponent === 0 ? 2 * fraction : (1024 + fraction) << (exponent % 4);
  return { sign: bits & 0x8000 ? -1 : 1, group: exponent >> 2, magnitude };
}

const fullAdd = ([a, b]: number[], c: number) => [(a ^ b ^ c) >>> 0, (((a & b) | (a & c) | (b & c)) << 1) >>> 0];

function carrySave(weight: number, feature: number, sign: number): number[] {
  const bit = (index: number) => ((2 * weight) >> (index + 1)) & 1;
  const [low, high] = [0, 4].map((first) => {
    const rows = [0, 0, 0, 0, 0];
    for (const i of range(4)) {
      const at = 2 * (first + i);
      const digit = sign * (bit(at - 1) + bit(at) - 2 * bit(at + 1));
      rows[i] += (65536 + digit * feature - Number(digit < 0)) * 4 ** i;
      rows[i + 1] += Number(digit < 0) * 4 ** i;
    }
    return rows.slice(2).reduce(fullAdd, rows);
  });
  return high.map((word) => word * 256).reduce(fullAdd, low);
}

/** In units of 2^-50. */
function floatSum({ weights, features }: Pass, factors: bigint[]): bigint {
  const lanes = weights.map((weight, lane) => [operand(weight), operand(features[lane])]);
  const groups = lanes.map(([w, f]) => (w.magnitude && f.magnitude ? w.group + f.group : -Infinity));
  const largest = Math.max(0, ...groups);
  const terms = lanes.map(([w, f], lane) => {
    const shift = 4 * (largest - groups[lane]);
    if (shift >= 32) return 0n;
    const [a, b] = carrySave(w.magnitude, f.magnitude, w.sign * f.sign);
    return BigInt((a >>> shift) + (b >>> shift) - (0x55550000 >>> shift));
  });
  return dot(terms, factors) << BigInt(4 * largest);
}

function keepBits(value: bigint, bits: number): bigint {
  const shift = Math.max(0, lengthOf(value) - bits);
  return roundShift(value, shift) << BigInt(shift);
}

/** The bits of an fp32, read as signed. */
export function floatResult(passes: Pass[], factors: bigint[]): bigint {
  const nan = passes.flatMap(({ weights, features }) => [...weights, ...features]).find((x) => (x & 0x7fff) > 0x7c00);
  if (nan !== undefined) return BigInt(((nan & 0x8000) << 16) | 0x7f800000 | (nan & 1023));
  const total = passes.reduce((running, pass) => keepBits(running + floatSum(pass, factors), 39), 0n);
  return BigInt(new Int32Array(Float32Array.of(Number(keepBits(total, 24)) / 2 ** 50).buffer)[0]);
}

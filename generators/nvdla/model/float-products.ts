/** How the MAC array and the accumulator sum fp16 products. The bits that they lose depend on their structure. */

import { octaveOf, twoTo } from '../floats.js';
import { fromHalf, isHalfNan, rounded } from './float.js';

/** What a multiplier's two words hold besides the product. */
const BIAS = 0x55550000;
const RUNNING_BITS = 39;

/** Sums the products of a patch and a kernel cycle by cycle, into one result or, for Winograd, into four. */
export class FloatSums {
  private readonly running: Float64Array;
  private readonly terms: Float64Array;

  /**
   * `cycles` lists, for each cycle, the element in each lane. Each of `signs` gives a result, and says for each lane
   * whether its product is added, subtracted or left out.
   */
  constructor(
    private readonly cycles: readonly (readonly number[])[],
    private readonly signs: readonly (readonly number[])[],
  ) {
    this.running = new Float64Array(signs.length);
    this.terms = new Float64Array(signs[0].length);
  }

  /** The bits of each result in fp32. */
  of(features: Uint16Array, weights: Uint16Array): number[] {
    const { running, terms, signs } = this;
    running.fill(0);
    for (const lanes of this.cycles) {
      const nan = firstNan(weights, lanes) || firstNan(features, lanes);
      if (nan) return signs.map(() => fromHalf(nan));
      const unit = alignProducts(features, weights, lanes, terms);
      for (let result = 0; result < signs.length; result++) {
        let sum = 0;
        for (let lane = 0; lane < lanes.length; lane++) sum += signs[result][lane] * terms[lane];
        running[result] = roundedSum(running[result], sum * unit, RUNNING_BITS);
      }
    }
    return signs.map((_, result) => rounded(roundedSum(running[result], 0, 24)));
  }
}

function firstNan(halves: Uint16Array, lanes: readonly number[]): number {
  for (const at of lanes) if (isHalfNan(halves[at])) return halves[at];
  return 0;
}

/** An operand is its magnitude times 2^(4 group - 25). */
const groupOf = (half: number): number => (half >> 12) & 7;
const magnitudeOf = (half: number): number =>
  half & 0x7c00 ? (1024 + (half & 0x3ff)) << ((half >> 10) & 3) : 2 * (half & 0x3ff);

/** Fills `terms` with a cycle's products, shifted to the scale of the largest group. Returns the unit of that scale. */
function alignProducts(
  features: Uint16Array,
  weights: Uint16Array,
  lanes: readonly number[],
  terms: Float64Array,
): number {
  let largest = 0;
  for (const at of lanes) {
    const isZero = !(features[at] & 0x7fff && weights[at] & 0x7fff);
    if (!isZero) largest = Math.max(largest, groupOf(features[at]) + groupOf(weights[at]));
  }
  for (let lane = 0; lane < lanes.length; lane++) {
    const feature = features[lanes[lane]];
    const weight = weights[lanes[lane]];
    const shift = 4 * (largest - groupOf(feature) - groupOf(weight));
    const sign = (feature ^ weight) & 0x8000 ? -1 : 1;
    const product = sign * magnitudeOf(feature) * magnitudeOf(weight);
    if (product === 0 || shift >= 32) terms[lane] = 0;
    else terms[lane] = shift === 0 ? product : shiftedProduct(magnitudeOf(feature), magnitudeOf(weight), sign, shift);
  }
  return twoTo(4 * largest - 50);
}

/** The carry word of a row of full adders. Their sum word is the exclusive or. */
const carryOf = (a: number, b: number, c: number): number => ((a & b) | (a & c) | (b & c)) << 1;

/** The product is shifted as the two words that the multiplier's adders leave, and each loses its own low bits. */
export function shiftedProduct(feature: number, weight: number, sign: number, shift: number): number {
  const [lowSum, lowCarry] = boothWords(feature, weight << 1, sign);
  const [highSum, highCarry] = boothWords(feature, weight >> 7, sign);
  const sum = lowSum ^ lowCarry ^ (highSum << 8);
  const carry = carryOf(lowSum, lowCarry, highSum << 8);
  const a = sum ^ carry ^ (highCarry << 8);
  const b = carryOf(sum, carry, highCarry << 8);
  return (a >>> shift) + (b >>> shift) - (BIAS >>> shift);
}

/** Adds up the five rows of four radix-4 Booth digits. `bits` starts one bit below the lowest digit. */
function boothWords(feature: number, bits: number, sign: number): [sum: number, carry: number] {
  let sum = 0;
  let carry = 0;
  let owed = 0;
  for (let i = 0; i <= 4; i++, bits >>= 2) {
    const digit = sign * ((bits & 1) + ((bits >> 1) & 1) - ((bits >> 1) & 2));
    const isNegative = digit < 0 ? 1 : 0;
    const row = (i < 4 ? (0x10000 + digit * feature - isNegative) << (2 * i) : 0) | owed;
    owed = isNegative << (2 * i);
    const next = i === 0 ? row : i === 1 ? sum : sum ^ carry ^ row;
    carry = i < 2 ? i * row : carryOf(sum, carry, row);
    sum = next;
  }
  return [sum, carry];
}

/** a + b to `bits` significant bits, halves away from zero. Zero is +0. */
export function roundedSum(a: number, b: number, bits: number): number {
  const sum = a + b;
  if (sum === 0) return 0;
  // What the double lost decides a sum that only seems to be a half.
  const lost = Math.abs(a) > Math.abs(b) ? b - (sum - a) : a - (sum - b);
  const step = twoTo(octaveOf(sum) + 1 - bits);
  const steps = Math.abs(sum) / step;
  return Math.sign(sum) * step * (steps % 1 === 0.5 && lost * sum < 0 ? steps - 0.5 : Math.round(steps));
}

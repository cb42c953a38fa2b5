/** What the stages do to fp16 layers, in fp32. The element is the first operand, so its NaN wins. */

import { Bool, mux, Struct } from '../../../../dsl/index.js';
import type { Pipe, Signal, SInt, UInt } from '../../../../dsl/index.js';
import { AluAlgorithm } from '../../registers/index.js';
import { fp16, fp32 } from '../floats.js';

export const FloatSettings = Struct({ isOn: Bool, clearsNans: Bool });
export type FloatSettings = Signal<typeof FloatSettings>;

/** The fp16 in the low bits, as an fp32. */
export function widened(bits: SInt): UInt {
  return fp32.from(fp16, bits.asUInt().truncate(fp16.type.width));
}

export function cleared({ clearsNans }: FloatSettings, value: UInt): UInt {
  return mux(clearsNans.and(fp32.isNaN(value)), 0, value);
}

/** Marks one stage. */
export function floatAlu(
  pipe: Pipe,
  elements: readonly UInt[],
  operands: readonly UInt[],
  { isBypassed, algorithm }: { isBypassed: Bool; algorithm: UInt },
): UInt[] {
  const sums = elements.map((x, i) => fp32.startAdd(x, operands[i]));
  const extremes = elements.map((x, i) =>
    mux(algorithm.eq(AluAlgorithm.min), fp32.min(x, operands[i]), fp32.max(x, operands[i])),
  );
  const kept = elements.map((x, i) => mux(isBypassed, x, extremes[i]));
  pipe.stage();

  const adds = algorithm.eq(AluAlgorithm.sum).and(isBypassed.not());
  return sums.map((sum, i) => mux(adds, sum.round(), kept[i]));
}

/** Marks one stage. */
export function floatMultiplier(
  pipe: Pipe,
  elements: readonly UInt[],
  factors: readonly UInt[],
  { isBypassed, isPrelu }: { isBypassed: Bool; isPrelu: Bool },
): UInt[] {
  const products = elements.map((x, i) => fp32.startMultiply(x, factors[i]));
  pipe.stage();
  return elements.map((x, i) => mux(isBypassed.or(isPrelu.and(fp32.isNegative(x).not())), x, products[i].round()));
}

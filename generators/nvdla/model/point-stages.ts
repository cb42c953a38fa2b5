/** The arithmetic of SDP's stages for integers. Each works on a cube's values in place. */

import type { Converter, ElementwiseStage, LinearStage, Tensor } from '../operations.js';
import type { Elements, PrecisionName } from '../precisions.js';
import { convert, convertAll, round, roundProduct, saturate } from './arithmetic.js';
import type { Converted } from './arithmetic.js';
import { lookUp, noLookups } from './lookup.js';
import type { LookupCounts } from './lookup.js';

/** Repeats over the cube: so it holds one value for the layer, one for each channel, or one for each element. */
export type Operands = ArrayLike<number>;

/** SDP from end to end, for one kind of number. */
export interface PointArithmetic {
  widen(data: Elements): Int32Array;
  linear(values: Int32Array, stage: LinearStage<Operands>): void;
  elementwise(values: Int32Array, stage: ElementwiseStage<Operands>): LookupCounts;
  convert(cube: Tensor<Int32Array>, converter: Converter, precision: PrecisionName): Converted;
}

export const INTEGER_POINTS: PointArithmetic = {
  widen: (data) => new Int32Array(data),
  linear: applyLinearStage,
  elementwise: applyElementwiseStage,
  convert: (cube, converter, precision) => convertAll(cube, [converter], precision),
};

const ALU = {
  max: Math.max,
  min: Math.min,
  sum: (x: number, operand: number): number => x + operand,
  equal: (x: number, operand: number): number => Number(x !== operand),
};

export function applyLinearStage(values: Int32Array, stage: LinearStage<Operands>): void {
  const { alu, multiplier, shift = 0, relu } = stage;
  const combine = ALU[alu?.algorithm ?? 'sum'];
  const [terms, factors] = [alu?.operand ?? [0], multiplier?.operand ?? [1]];
  const termScale = 2 ** (alu?.shift ?? 0);
  for (let i = 0; i < values.length; i++) {
    const x = combine(values[i], saturate(terms[i % terms.length] * termScale, 32));
    const y = saturate(multiplier?.prelu && x >= 0 ? x : round(x * factors[i % factors.length], shift), 32);
    values[i] = relu ? Math.max(y, 0) : y;
  }
}

export function applyElementwiseStage(values: Int32Array, stage: ElementwiseStage<Operands>): LookupCounts {
  const { multiplier, alu, table } = stage;
  if (multiplier) {
    const factors = converted(multiplier);
    for (let i = 0; i < values.length; i++) {
      if (multiplier.prelu && values[i] >= 0) continue;
      values[i] = saturate(roundProduct(values[i], factors[i % factors.length], multiplier.shift ?? 0), 32);
    }
  }
  if (alu) {
    const [combine, terms] = [ALU[alu.algorithm], converted(alu)];
    for (let i = 0; i < values.length; i++) values[i] = saturate(combine(values[i], terms[i % terms.length]), 32);
  }
  return table ? lookUp(values, table, 'SDP') : noLookups();
}

function converted({ operand, converter }: { operand: Operands; converter?: Converter }): Operands {
  return converter ? Int32Array.from(operand).map((x) => convert(x, converter, 32)) : operand;
}

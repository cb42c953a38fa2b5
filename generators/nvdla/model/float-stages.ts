/** The arithmetic of SDP in fp16. A cube holds the bits of fp32 numbers, and shifts and converters do nothing. */

import { FP16, decodeFloat } from '../floats.js';
import { round, saturate } from './arithmetic.js';
import { add, fromHalf, isNan, multiply, rankOf, rounded, toHalf } from './float.js';
import { lookUpFloats } from './float-lookup.js';
import { noLookups } from './lookup.js';
import type { Operands, PointArithmetic } from './point-stages.js';

const ALU = {
  max: (x: number, operand: number): number =>
    isNan(x) || (!isNan(operand) && rankOf(x) > rankOf(operand)) ? x : operand,
  min: (x: number, operand: number): number =>
    isNan(x) || (!isNan(operand) && rankOf(x) < rankOf(operand)) ? x : operand,
  sum: add,
  equal: (x: number, operand: number): number => Number(x !== operand),
};

export const FLOAT_POINTS: PointArithmetic = {
  widen: (data) => new Int32Array(data).map((half) => fromHalf(half)),
  linear(values, { alu, multiplier, relu }) {
    if (alu) combine(values, alu.operand, ALU[alu.algorithm]);
    if (multiplier) scale(values, multiplier);
    if (relu) combine(values, [0], ALU.max);
  },
  elementwise(values, { multiplier, alu, table }) {
    if (multiplier) scale(values, multiplier);
    if (alu) combine(values, alu.operand, ALU[alu.algorithm]);
    return table ? lookUpFloats(values, table, 'SDP') : noLookups();
  },
  convert(cube, _converter, precision) {
    const halves = new Uint16Array(cube.data.length).map((_, i) => toHalf(cube.data[i]));
    const data = precision === 'fp16' ? halves : new Int16Array(halves.length).map((_, i) => toInt16(halves[i]));
    return { output: { ...cube, data }, saturated: 0 };
  },
};

function scale(values: Int32Array, { operand, prelu }: { operand: Operands; prelu?: boolean }): void {
  combine(values, operand, (x, factor) => (prelu && x >= 0 ? x : multiply(x, factor)));
}

/** Operands from memory are the bits of fp16 numbers, and that of a register is a number. */
function combine(values: Int32Array, operands: Operands, step: (x: number, operand: number) => number): void {
  const wide = Int32Array.from(operands, (x) => (operands instanceof Uint16Array ? fromHalf(x) : rounded(x)));
  for (let i = 0; i < values.length; i++) values[i] = step(values[i], wide[i % wide.length]);
}

function toInt16(half: number): number {
  const value = decodeFloat(half, FP16);
  return Number.isNaN(value) ? -0x8000 : saturate(round(value, 0), 16);
}

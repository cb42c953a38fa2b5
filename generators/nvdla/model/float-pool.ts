/** The arithmetic of pooling in fp16. */

import { FP17 } from '../floats.js';
import type { Pooling, Tensor } from '../operations.js';
import { add, fromHalf, isHalfNan, multiply, rankOf, rounded, toHalf } from './float.js';
import { mapWindows } from './pool.js';

/** Each row of a window is combined from the left, and is then the first operand against the rows above it. */
export function poolFloats(input: Tensor, pooling: Pooling): Tensor {
  const { method, reciprocals } = pooling;
  const isAverage = method === 'average';
  const data = isAverage ? new Int32Array(input.data).map((half) => fromHalf(half, FP17)) : input.data;
  const [across, down] = [rounded(reciprocals.x, FP17), rounded(reciprocals.y, FP17)];
  const combine = (a: number, b: number): number => {
    if (isAverage) return add(a, b, FP17);
    if (isHalfNan(a) || isHalfNan(b)) return isHalfNan(a) ? a : b;
    return rankOf(a << 16) > rankOf(b << 16) === (method === 'max') ? a : b;
  };
  return mapWindows(input, pooling, (first, columns, rows) => {
    let all = 0;
    for (let row = 0; row < rows; row++) {
      const start = first + row * input.width * input.channels;
      let inRow = data[start];
      for (let column = 1; column < columns; column++) inRow = combine(inRow, data[start + column * input.channels]);
      all = row === 0 ? inRow : combine(inRow, all);
    }
    return isAverage ? toHalf(multiply(multiply(all, across, FP17), down, FP17)) : all;
  });
}

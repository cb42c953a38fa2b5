/** The arithmetic of pooling. */

import { pooledSize, volumeOf } from '../operations.js';
import type { Pooling, Tensor } from '../operations.js';
import { round } from './arithmetic.js';

/** A maximum or a minimum ignores the padding. An average counts it, and keeps the low 8 bits of its result. */
export function pool(input: Tensor, pooling: Pooling): Tensor {
  const { method, kernel, stride, padding, padValue, reciprocals } = pooling;
  const size = pooledSize(input, pooling);
  const data = new Int8Array(volumeOf(size));
  for (let y = 0, at = 0; y < size.height; y++) {
    const [top, bottom] = clipped(y * stride.y - padding.top, kernel.y, input.height);
    for (let x = 0; x < size.width; x++) {
      const [left, right] = clipped(x * stride.x - padding.left, kernel.x, input.width);
      const padded = kernel.x * kernel.y - (right - left) * (bottom - top);
      for (let channel = 0; channel < size.channels; channel++) {
        let [sum, most, least] = [padded * padValue, -128, 127];
        for (let row = top; row < bottom; row++) {
          for (let column = left; column < right; column++) {
            const value = input.data[(row * input.width + column) * input.channels + channel];
            sum += value;
            most = Math.max(most, value);
            least = Math.min(least, value);
          }
        }
        data[at++] =
          method === 'max'
            ? most
            : method === 'min'
              ? least
              : round(round(sum * reciprocals.x, 16) * reciprocals.y, 16);
      }
    }
  }
  return { ...size, data };
}

/** The part of a window that lies inside the input: its first position, and the one after its last. */
function clipped(start: number, length: number, limit: number): [number, number] {
  return [Math.max(start, 0), Math.min(start + length, limit)];
}

/** The arithmetic of pooling integers. */

import { pooledSize, volumeOf } from '../operations.js';
import type { Pooling, Tensor } from '../operations.js';
import { newElements, precisionOf } from '../precisions.js';
import { round } from './arithmetic.js';

/** A maximum or a minimum ignores the padding. An average counts it, and keeps the low 8 or 16 bits of its result. */
export function pool(input: Tensor, pooling: Pooling): Tensor {
  const { method, kernel, padValue, reciprocals } = pooling;
  const { data, width, channels } = input;
  return mapWindows(input, pooling, (first, columns, rows) => {
    let sum = (kernel.x * kernel.y - columns * rows) * padValue;
    let most = data[first];
    let least = most;
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++) {
        const value = data[first + (row * width + column) * channels];
        sum += value;
        most = Math.max(most, value);
        least = Math.min(least, value);
      }
    }
    if (method !== 'average') return method === 'max' ? most : least;
    return round(round(sum * reciprocals.x, 16) * reciprocals.y, 16);
  });
}

/** Makes each output from the part of its window that lies inside the input. `first` indexes that part's corner. */
export function mapWindows(
  input: Tensor,
  pooling: Pooling,
  reduce: (first: number, columns: number, rows: number) => number,
): Tensor {
  const { kernel, stride, padding } = pooling;
  const size = pooledSize(input, pooling);
  const data = newElements(precisionOf(input.data), volumeOf(size));
  for (let y = 0, at = 0; y < size.height; y++) {
    const [top, bottom] = clipped(y * stride.y - padding.top, kernel.y, input.height);
    for (let x = 0; x < size.width; x++) {
      const [left, right] = clipped(x * stride.x - padding.left, kernel.x, input.width);
      const corner = (top * input.width + left) * input.channels;
      for (let c = 0; c < size.channels; c++) data[at++] = reduce(corner + c, right - left, bottom - top);
    }
  }
  return { ...size, data };
}

/** The part of a window that lies inside the input: its first position, and the one after its last. */
function clipped(start: number, length: number, limit: number): [number, number] {
  return [Math.max(start, 0), Math.min(start + length, limit)];
}

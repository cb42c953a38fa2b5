/** Random poolings. */

import { FP17, decodeFloat } from '../../floats.js';
import { widestStrip } from '../../layouts.js';
import { poolFloats } from '../../model/float-pool.js';
import { pool } from '../../model/pool.js';
import { pooledSize } from '../../operations.js';
import type { CubeSize, Pooling, Tensor } from '../../operations.js';
import type { PrecisionName } from '../../precisions.js';
import type { Strips } from '../layers.js';
import { poolingOf, stripLimits } from '../pdp.js';
import type { Choices } from './choices.js';
import { drawPadValue } from './convolution-shapes.js';
import { drawNanToZero } from './floats.js';
import type { Known, Sketch } from './sketch.js';

const MOST_STRIPS = 256;

/** One whose windows cover the input exactly. If it follows SDP it cannot be split, so there may be none. */
export function drawPooling(
  choices: Choices,
  input: CubeSize,
  precision: PrecisionName,
  { followsSdp = false } = {},
): Pooling | undefined {
  const down = drawAxis(choices.within('down'), input.height, () => Infinity);
  const across = drawAxis(choices.within('across'), input.width, (kernel, stride) => {
    const pooling = poolingOf({
      method: 'max',
      kernel: { x: kernel, y: down?.kernel ?? 1 },
      stride: { x: stride, y: down?.stride ?? 1 },
    });
    return followsSdp ? widestStrip(pooling) : (MOST_STRIPS - 1) * stripLimits(pooling).most;
  });
  if (!across || !down) return undefined;
  const pooling = poolingOf(
    {
      method: choices.pick('method', ['max', 'min', 'average', 'average'] as const),
      kernel: { x: across.kernel, y: down.kernel },
      stride: { x: across.stride, y: down.stride },
      padding: { left: across.before, right: across.after, top: down.before, bottom: down.after },
      padValue: precision === 'fp16' ? 0 : drawPadValue(choices, precision),
    },
    precision,
  );
  const random = choices.random('reciprocals');
  const anyReciprocal = (): number =>
    precision === 'fp16' ? decodeFloat(random.int(27 * 1024, 33 * 1024), FP17) : random.int(2 ** 13, 2 ** 17 - 1);
  const reciprocals = { x: anyReciprocal(), y: anyReciprocal() };
  return choices.chance('anyReciprocals', 0.1) ? { ...pooling, reciprocals } : pooling;
}

export function pooled(input: Tensor, pooling: Pooling): Tensor {
  return input.data instanceof Uint16Array ? poolFloats(input, pooling) : pool(input, pooling);
}

interface Axis {
  readonly kernel: number;
  readonly stride: number;
  readonly before: number;
  readonly after: number;
}

function drawAxis(
  choices: Choices,
  length: number,
  mostOutputs: (kernel: number, stride: number) => number,
): Axis | undefined {
  const kernel = choices.int('kernel', 1, choices.chance('large', 0.4) ? 8 : 3);
  const wanted = choices.size(
    'stride',
    1,
    Math.min(choices.chance('sparse', 0.2) ? 16 : kernel + 1, Math.ceil(length / 2)),
  );
  const strides = Array.from({ length: 16 }, (_, i) => i + 1).sort(
    (a, b) => Math.abs(a - wanted) - Math.abs(b - wanted),
  );
  for (const stride of strides) {
    const options: Axis[] = [];
    for (let before = 0; before < kernel; before++) {
      for (let after = 0; after < kernel; after++) {
        const outputs = (before + length + after - kernel) / stride + 1;
        const isLegal =
          Number.isInteger(outputs) && outputs >= 1 && outputs <= Math.min(8192, mostOutputs(kernel, stride));
        if (isLegal) options.push({ kernel, stride, before, after });
      }
    }
    if (options.length > 0) return choices.chance('padded', 0.7) ? choices.pick('padding', options) : options[0];
  }
  return undefined;
}

function drawStrips(choices: Choices, width: number, pooling: Pooling): Strips | undefined {
  const limits = stripLimits(pooling);
  const middle = choices.size('middle', Math.ceil(width / MOST_STRIPS), Math.min(limits.most, width));
  const last = choices.int('last', limits.last, Math.min(limits.most, width - limits.first));
  const firsts = Array.from({ length: limits.most }, (_, i) => i + 1).filter((first) => {
    const middles = (width - first - last) / middle;
    return first >= limits.first && Number.isInteger(middles) && middles >= 0 && middles <= MOST_STRIPS - 2;
  });
  return firsts.length > 0 ? { first: choices.pick('first', firsts), middle, last } : undefined;
}

/** A pooling from memory. */
export function addPooling(sketch: Sketch, choices: Choices, input: Known): void {
  const { precision } = input.cube;
  const { tensor, nanToZero } = drawNanToZero(choices, input.tensor);
  const pooling = drawPooling(choices, input.cube, precision) ?? poolingOf({ method: 'max', kernel: 1 });
  const size = pooledSize(input.cube, pooling);
  const strips = choices.chance('split', 0.4) ? drawStrips(choices.within('strips'), size.width, pooling) : undefined;
  const output = sketch.place(choices.within('output'), size, { precision });
  sketch.record(sketch.program.pool(input.cube, { ...pooling, strips, output, nanToZero }), pooled(tensor, pooling));
}

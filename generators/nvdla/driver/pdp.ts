/** Turns a pooling into the registers of PDP and PDP_RDMA. */

import { FP17, encodeFloat } from '../floats.js';
import { stripColumns, widestStrip } from '../layouts.js';
import { describeSize, pooledSize } from '../operations.js';
import type { CubeSize, Pooling } from '../operations.js';
import type { PrecisionName } from '../precisions.js';
import { PdpInput, PoolingMethod, Precision, prefixed } from '../registers/index.js';
import { ensure, nanFields, placeFields, sizeFields } from './job.js';
import type { Fields, Job } from './job.js';
import { paddingOf, pairOf } from './layers.js';
import type { Cube, PoolingLayer, Strips } from './layers.js';
import { sliceCube } from './slices.js';

/** `PARTIAL_WIDTH_IN` has 10 bits. */
const MOST_STRIP_COLUMNS = 1024;

export function poolingOf(layer: PoolingLayer, precision: PrecisionName = 'int8'): Pooling {
  const { method, padValue = 0 } = layer;
  const kernel = pairOf(layer.kernel);
  const reciprocalOf = (size: number): number => (precision === 'fp16' ? 1 / size : Math.round(2 ** 16 / size));
  const { reciprocals = { x: reciprocalOf(kernel.x), y: reciprocalOf(kernel.y) } } = layer;
  return {
    method,
    kernel,
    stride: pairOf(layer.stride ?? kernel),
    padding: paddingOf(layer.padding),
    padValue,
    reciprocals,
  };
}

/** The most outputs that any strip may have, and the fewest for the first and for the last. */
export function stripLimits(pooling: Pooling): { most: number; first: number; last: number } {
  const { kernel, stride, padding } = pooling;
  return {
    most: Math.min(widestStrip(pooling), Math.floor((MOST_STRIP_COLUMNS - kernel.x) / stride.x)),
    first: Math.max(1, Math.ceil(padding.left / stride.x)),
    last: Math.floor(padding.right / stride.x) + 1,
  };
}

/** `input` is a cube in memory, or else the size of what SDP hands over. */
export function pdpJob(input: Cube | CubeSize, layer: PoolingLayer, destination: Cube): Job {
  const { precision } = destination;
  const { size, pooling } = trimmed(input, poolingOf(layer, precision));
  const source = 'region' in input ? sliceCube(input, size) : undefined;
  ensure(
    source !== undefined || (size.width === input.width && size.height === input.height),
    `a pooling that follows SDP must use all of its ${describeSize(input)} input, not ${describeSize(size)}`,
  );
  const { method, kernel, stride, padding, padValue, reciprocals } = pooling;
  const mustSplit = source !== undefined && destination.width > widestStrip(pooling);
  const strips = layer.strips ?? (mustSplit ? widestStrips(destination.width, pooling) : undefined);

  const shared = {
    ...prefixed('CUBE_IN_', sizeFields(size)),
    ...(source && placeFields('SRC_', source.region)),
    ...stripFields(destination.width, pooling, strips),
    FLYING_MODE: source ? PdpInput.memory : PdpInput.sdp,
    INPUT_DATA: Precision[precision],
    KERNEL_WIDTH: kernel.x - 1,
    KERNEL_STRIDE_WIDTH: stride.x - 1,
  };
  ensure(precision !== 'fp16' || padValue === 0, `in fp16 PDP pads only with 0, not with ${padValue}`);
  const encoded = (reciprocal: number): number => (precision === 'fp16' ? encodeFloat(reciprocal, FP17) : reciprocal);
  const average = {
    RECIP_KERNEL_WIDTH: encoded(reciprocals.x),
    RECIP_KERNEL_HEIGHT: encoded(reciprocals.y),
    ...Object.fromEntries([1, 2, 3, 4, 5, 6, 7].map((n) => [`PAD_VALUE_${n}X`, n * padValue])),
  };
  const pdp: Fields<'PDP'> = {
    ...shared,
    ...prefixed('CUBE_OUT_', sizeFields(destination)),
    ...prefixed('PAD_', { LEFT: padding.left, RIGHT: padding.right, TOP: padding.top, BOTTOM: padding.bottom }),
    ...placeFields('DST_', destination.region),
    ...(method === 'average' && average),
    ...nanFields(precision, layer.nanToZero),
    POOLING_METHOD: PoolingMethod[method],
    KERNEL_HEIGHT: kernel.y - 1,
    KERNEL_STRIDE_HEIGHT: stride.y - 1,
  };
  return {
    ...(source && { PDP_RDMA: { fields: { ...shared, PAD_WIDTH: padding.left }, reads: [source.region] } }),
    PDP: { fields: pdp, writes: destination.region },
  };
}

/** PDP's windows cover its input exactly, so padding, columns and rows that no window reaches are left out. */
function trimmed(input: CubeSize, pooling: Pooling): { size: CubeSize; pooling: Pooling } {
  const { kernel, stride, padding } = pooling;
  const output = pooledSize(input, pooling);
  const right = (output.width - 1) * stride.x + kernel.x - padding.left - input.width;
  const bottom = (output.height - 1) * stride.y + kernel.y - padding.top - input.height;
  return {
    size: {
      width: input.width + Math.min(right, 0),
      height: input.height + Math.min(bottom, 0),
      channels: input.channels,
    },
    pooling: { ...pooling, padding: { ...padding, right: Math.max(right, 0), bottom: Math.max(bottom, 0) } },
  };
}

function widestStrips(width: number, pooling: Pooling): Strips {
  const limits = stripLimits(pooling);
  const remainder = width % limits.most || limits.most;
  const first = Math.max(remainder, limits.first);
  return { first, middle: limits.most, last: limits.most - (first - remainder) };
}

function stripFields(width: number, pooling: Pooling, strips?: Strips): Fields<'PDP'> {
  if (!strips) return { SPLIT_NUM: 0 };
  const { first, middle, last } = strips;
  const middles = first + last === width ? 0 : (width - first - last) / middle;
  ensure(
    Number.isInteger(middles) && middles >= 0,
    `strips of ${first}, any number of ${middle}, and ${last} cannot make ${width}`,
  );
  const widths = (strip: 'FIRST' | 'MID' | 'LAST', outputs: number): Fields<'PDP'> => ({
    [`PARTIAL_WIDTH_OUT_${strip}`]: outputs - 1,
    [`PARTIAL_WIDTH_IN_${strip}`]: stripColumns(strip, outputs, pooling) - 1,
  });
  return {
    SPLIT_NUM: middles + 1,
    ...widths('FIRST', first),
    ...(middles > 0 && widths('MID', middle)),
    ...widths('LAST', last),
  };
}

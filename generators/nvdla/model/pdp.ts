/** PDP, the planar processor, with PDP_RDMA. Strips change no output, so only the checks and the counters see them. */

import { FP17 } from '../floats.js';
import { stripColumns, widestStrip } from '../layouts.js';
import type { CubeSize, Pooling, Tensor } from '../operations.js';
import { bytesIn, precisionOf } from '../precisions.js';
import type { PrecisionName } from '../precisions.js';
import { PoolingMethod } from '../registers/index.js';
import { wrap } from './arithmetic.js';
import type { Context } from './context.js';
import { screen } from './float.js';
import { poolFloats } from './float-pool.js';
import { pool } from './pool.js';
import { agreedPrecision, check, checkEqual, floatIn, nameOf } from './settings.js';
import type { Settings } from './settings.js';
import { locateCube, placeFields } from './streams.js';

const LARGEST_KERNEL = 8;
const SIZES = ['WIDTH', 'HEIGHT', 'CHANNEL'] as const;

export function runPdpFromMemory(context: Context, pdp: Settings<'PDP'>, rdma: Settings<'PDP_RDMA'>): void {
  const { spec, traffic } = context;
  const precision = agreedPrecision(spec, rdma.cite('INPUT_DATA'), pdp.cite('INPUT_DATA'));
  for (const size of SIZES) checkEqual("the input's size", pdp.cite(`CUBE_IN_${size}`), rdma.cite(`CUBE_IN_${size}`));
  checkEqual('the number of strips', pdp.cite('SPLIT_NUM'), rdma.cite('SPLIT_NUM'));
  const widths = stripsOf(pdp).map((strip) => `PARTIAL_WIDTH_IN_${strip}` as const);
  for (const field of widths.length > 0 ? (['KERNEL_WIDTH', 'KERNEL_STRIDE_WIDTH', ...widths] as const) : []) {
    checkEqual('the strips', pdp.cite(field), rdma.cite(field));
  }
  const size = sizeOf(pdp, 'IN');
  const source = locateCube(spec, rdma, placeFields('SRC'), size, { precision });
  runPdp(context, pdp, traffic.readCube(source, size, precision));
}

export function runPdpFromSdp(context: Context, pdp: Settings<'PDP'>, sdp: Settings<'SDP'>, input: Tensor): void {
  for (const size of SIZES) checkEqual("the size of PDP's input", pdp.cite(`CUBE_IN_${size}`), sdp.cite(size));
  agreedPrecision(context.spec, sdp.cite('OUT_PRECISION'), pdp.cite('INPUT_DATA'));
  pdp.check(pdp.fields.SPLIT_NUM === 0, 'only a layer from memory can be split', 'SPLIT_NUM', 'FLYING_MODE');
  runPdp(context, pdp, input);
}

function runPdp({ spec, traffic }: Context, pdp: Settings<'PDP'>, input: Tensor): void {
  const precision = precisionOf(input.data);
  const pooling = poolingOf(pdp, precision);
  checkWindows(pdp);
  checkStrips(pdp, pooling);
  if (pooling.method === 'average') checkPadValues(pdp, pooling, precision);
  const destination = locateCube(spec, pdp, placeFields('DST'), sizeOf(pdp, 'OUT'), { precision });
  if (spec.fp16 && precision === 'fp16') traffic.writeCube('PDP', destination, poolAndCount(pdp, input, pooling));
  else traffic.writeCube('PDP', destination, pool(input, pooling));
}

function poolAndCount({ fields, results }: Settings<'PDP'>, input: Tensor, pooling: Pooling): Tensor {
  const { width, height, channels } = input;
  const { kernel, stride, padding } = pooling;
  const data = input.data as Uint16Array;
  const counts = { NAN_INPUT_NUM: 0, INF_INPUT_NUM: 0 };
  for (let strip = 0, first = 0; strip <= fields.SPLIT_NUM; strip++) {
    const stored = strip === 0 ? fields.PARTIAL_WIDTH_OUT_FIRST : fields.PARTIAL_WIDTH_OUT_MID;
    const last = strip === fields.SPLIT_NUM ? fields.CUBE_OUT_WIDTH : first + stored;
    const left = Math.max(0, first * stride.x - padding.left);
    const right = Math.min(width, last * stride.x - padding.left + kernel.x);
    for (let y = 0; y < height; y++) {
      const { nans, infinities } = screen(data.subarray((y * width + left) * channels, (y * width + right) * channels));
      counts.NAN_INPUT_NUM += nans;
      counts.INF_INPUT_NUM += infinities;
    }
    first = last + 1;
  }
  screen(data, fields.NAN_TO_ZERO);
  const output = poolFloats(input, pooling);
  Object.assign(results, counts, { NAN_OUTPUT_NUM: screen(output.data as Uint16Array).nans });
  return output;
}

function sizeOf({ fields }: Settings<'PDP'>, side: 'IN' | 'OUT'): CubeSize {
  const [width, height, channels] = SIZES.map((size) => fields[`CUBE_${side}_${size}`] + 1);
  return { width, height, channels };
}

function poolingOf(pdp: Settings<'PDP'>, precision: PrecisionName): Pooling {
  const { fields } = pdp;
  const method = nameOf(PoolingMethod, fields.POOLING_METHOD);
  check(method !== undefined, 'the method must be 0 (average), 1 (maximum) or 2 (minimum)', pdp.cite('POOLING_METHOD'));
  const [x, y] = [pdp.cite('RECIP_KERNEL_WIDTH'), pdp.cite('RECIP_KERNEL_HEIGHT')].map((field) =>
    precision === 'fp16' && method === 'average' ? floatIn(field, FP17) : field.value,
  );
  return {
    method,
    kernel: { x: fields.KERNEL_WIDTH + 1, y: fields.KERNEL_HEIGHT + 1 },
    stride: { x: fields.KERNEL_STRIDE_WIDTH + 1, y: fields.KERNEL_STRIDE_HEIGHT + 1 },
    padding: { left: fields.PAD_LEFT, right: fields.PAD_RIGHT, top: fields.PAD_TOP, bottom: fields.PAD_BOTTOM },
    padValue: fields.PAD_VALUE_1X,
    reciprocals: { x, y },
  };
}

const PADDINGS = { WIDTH: ['PAD_LEFT', 'PAD_RIGHT'], HEIGHT: ['PAD_TOP', 'PAD_BOTTOM'] } as const;

function checkWindows(pdp: Settings<'PDP'>): void {
  const { fields } = pdp;
  const keepsChannels = fields.CUBE_IN_CHANNEL === fields.CUBE_OUT_CHANNEL;
  pdp.check(keepsChannels, 'pooling keeps the number of channels', 'CUBE_IN_CHANNEL', 'CUBE_OUT_CHANNEL');
  for (const axis of ['WIDTH', 'HEIGHT'] as const) {
    const [kernel, stride] = [`KERNEL_${axis}`, `KERNEL_STRIDE_${axis}`] as const;
    const [input, output] = [`CUBE_IN_${axis}`, `CUBE_OUT_${axis}`] as const;
    const [before, after] = PADDINGS[axis];
    pdp.check(fields[kernel] < LARGEST_KERNEL, `a kernel spans at most ${LARGEST_KERNEL}`, kernel);
    for (const pad of PADDINGS[axis]) {
      pdp.check(fields[pad] <= fields[kernel], 'a padding must be smaller than the kernel', pad, kernel);
    }
    const padded = fields[before] + fields[input] + 1 + fields[after];
    const covered = fields[output] * (fields[stride] + 1) + fields[kernel] + 1;
    const rule = `the windows must cover the padded input exactly, but span ${covered} of its ${padded}`;
    pdp.check(covered === padded, rule, input, output, kernel, stride, before, after);
  }
}

function stripsOf({ fields }: Settings<'PDP'>): ('FIRST' | 'LAST' | 'MID')[] {
  return fields.SPLIT_NUM === 0 ? [] : fields.SPLIT_NUM === 1 ? ['FIRST', 'LAST'] : ['FIRST', 'LAST', 'MID'];
}

function checkStrips(pdp: Settings<'PDP'>, pooling: Pooling): void {
  const { fields } = pdp;
  const strips = stripsOf(pdp);
  const widths =
    strips.length === 0 ? (['CUBE_OUT_WIDTH'] as const) : strips.map((s) => `PARTIAL_WIDTH_OUT_${s}` as const);
  const widest = widestStrip(pooling);
  for (const width of widths) {
    const rule = `with this kernel height and stride, a layer or a strip is at most ${widest} outputs wide`;
    pdp.check(fields[width] < widest, rule, width, 'KERNEL_HEIGHT', 'KERNEL_STRIDE_HEIGHT', 'SPLIT_NUM');
  }
  if (strips.length === 0) return;

  let total = 0;
  for (const strip of strips) {
    const [input, output] = [`PARTIAL_WIDTH_IN_${strip}`, `PARTIAL_WIDTH_OUT_${strip}`] as const;
    const columns = stripColumns(strip, fields[output] + 1, pooling);
    pdp.check(
      fields[input] + 1 === columns,
      `this strip takes ${columns} new columns, stored minus one`,
      input,
      output,
    );
    total += (fields[output] + 1) * (strip === 'MID' ? fields.SPLIT_NUM - 1 : 1);
  }
  const rule = `the strips must add up to the output's width, but give ${total}`;
  pdp.check(total === fields.CUBE_OUT_WIDTH + 1, rule, 'CUBE_OUT_WIDTH', 'SPLIT_NUM', ...widths);
  const startsInside = (fields.PARTIAL_WIDTH_OUT_FIRST + 1) * pooling.stride.x >= pooling.padding.left;
  pdp.check(startsInside, 'the second strip must not start in the padding', 'PARTIAL_WIDTH_OUT_FIRST', 'PAD_LEFT');
}

function checkPadValues(pdp: Settings<'PDP'>, { kernel, padding, padValue }: Pooling, precision: PrecisionName): void {
  const bits = 8 * bytesIn(precision);
  const range = precision === 'fp16' ? '0 in fp16' : `from ${-(2 ** (bits - 1))} to ${2 ** (bits - 1) - 1}`;
  const legal = precision === 'fp16' ? 0 : wrap(padValue, bits);
  const across = Math.min(padding.left + padding.right, kernel.x - 1);
  const down = Math.min(padding.top + padding.bottom, kernel.y - 1);
  for (const n of ([1, 2, 3, 4, 5, 6, 7] as const).slice(0, Math.max(across, down))) {
    const rule = n === 1 ? `the pad value must be ${range}` : `this must be ${n} times the pad value, ${padValue}`;
    pdp.check(pdp.fields[`PAD_VALUE_${n}X`] === n * legal, rule, `PAD_VALUE_${n}X`);
  }
}

/** PDP, the planar processor, with PDP_RDMA. Strips change no result, so they are checked and then left aside. */

import { stripColumns, widestStrip } from '../layouts.js';
import type { CubeSize, Pooling, Tensor } from '../operations.js';
import { PoolingMethod } from '../registers/index.js';
import { wrap } from './arithmetic.js';
import type { Context } from './context.js';
import { pool } from './pool.js';
import { check, checkEqual, checkInt8, nameOf } from './settings.js';
import type { Settings } from './settings.js';
import { locateCube, placeFields } from './streams.js';

const LARGEST_KERNEL = 8;
const SIZES = ['WIDTH', 'HEIGHT', 'CHANNEL'] as const;

export function runPdpFromMemory(context: Context, pdp: Settings<'PDP'>, rdma: Settings<'PDP_RDMA'>): void {
  checkInt8(rdma.cite('INPUT_DATA'));
  for (const size of SIZES) checkEqual("the input's size", pdp.cite(`CUBE_IN_${size}`), rdma.cite(`CUBE_IN_${size}`));
  checkEqual('the number of strips', pdp.cite('SPLIT_NUM'), rdma.cite('SPLIT_NUM'));
  const widths = stripsOf(pdp).map((strip) => `PARTIAL_WIDTH_IN_${strip}` as const);
  for (const field of widths.length > 0 ? (['KERNEL_WIDTH', 'KERNEL_STRIDE_WIDTH', ...widths] as const) : []) {
    checkEqual('the strips', pdp.cite(field), rdma.cite(field));
  }
  const size = sizeOf(pdp, 'IN');
  runPdp(context, pdp, context.traffic.readCube(locateCube(context.spec, rdma, placeFields('SRC'), size), size));
}

export function runPdpFromSdp(context: Context, pdp: Settings<'PDP'>, sdp: Settings<'SDP'>, input: Tensor): void {
  for (const size of SIZES) checkEqual("the size of PDP's input", pdp.cite(`CUBE_IN_${size}`), sdp.cite(size));
  pdp.check(pdp.fields.SPLIT_NUM === 0, 'only a layer from memory can be split', 'SPLIT_NUM', 'FLYING_MODE');
  runPdp(context, pdp, input);
}

function runPdp({ spec, traffic }: Context, pdp: Settings<'PDP'>, input: Tensor): void {
  checkInt8(pdp.cite('INPUT_DATA'));
  const pooling = poolingOf(pdp);
  checkWindows(pdp);
  checkStrips(pdp, pooling);
  if (pooling.method === 'average') checkPadValues(pdp, pooling);
  traffic.writeCube('PDP', locateCube(spec, pdp, placeFields('DST'), sizeOf(pdp, 'OUT')), pool(input, pooling));
}

function sizeOf({ fields }: Settings<'PDP'>, side: 'IN' | 'OUT'): CubeSize {
  const [width, height, channels] = SIZES.map((size) => fields[`CUBE_${side}_${size}`] + 1);
  return { width, height, channels };
}

function poolingOf(pdp: Settings<'PDP'>): Pooling {
  const { fields } = pdp;
  const method = nameOf(PoolingMethod, fields.POOLING_METHOD);
  check(method !== undefined, 'the method must be 0 (average), 1 (maximum) or 2 (minimum)', pdp.cite('POOLING_METHOD'));
  return {
    method,
    kernel: { x: fields.KERNEL_WIDTH + 1, y: fields.KERNEL_HEIGHT + 1 },
    stride: { x: fields.KERNEL_STRIDE_WIDTH + 1, y: fields.KERNEL_STRIDE_HEIGHT + 1 },
    padding: { left: fields.PAD_LEFT, right: fields.PAD_RIGHT, top: fields.PAD_TOP, bottom: fields.PAD_BOTTOM },
    padValue: fields.PAD_VALUE_1X,
    reciprocals: { x: fields.RECIP_KERNEL_WIDTH, y: fields.RECIP_KERNEL_HEIGHT },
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

function checkPadValues(pdp: Settings<'PDP'>, { kernel, padding, padValue }: Pooling): void {
  const across = Math.min(padding.left + padding.right, kernel.x - 1);
  const down = Math.min(padding.top + padding.bottom, kernel.y - 1);
  for (const n of ([1, 2, 3, 4, 5, 6, 7] as const).slice(0, Math.max(across, down))) {
    const rule =
      n === 1 ? 'the pad value must be from -128 to 127' : `this must be ${n} times the pad value, ${padValue}`;
    pdp.check(pdp.fields[`PAD_VALUE_${n}X`] === n * wrap(padValue, 8), rule, `PAD_VALUE_${n}X`);
  }
}

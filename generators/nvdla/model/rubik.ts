/** Rubik, which moves a cube's elements about and changes none. */

import { copyRuns, copyTransposed, roundUp } from '../layouts.js';
import type { CubeSize, Pair, Tensor } from '../operations.js';
import type { NvdlaSpec } from '../parameters.js';
import { asBytes, asElements, bytesIn, channelsInAtom, newElements, precisionOf } from '../precisions.js';
import type { PrecisionName } from '../precisions.js';
import { RubikMode } from '../registers/index.js';
import type { Context } from './context.js';
import { agreedPrecision } from './settings.js';
import type { Settings } from './settings.js';
import { locate, locateCube } from './streams.js';
import type { Stream, StreamFields } from './streams.js';

const LONGEST_SIDE = 8192;

type Side = 'IN' | 'OUT';

export function runRubik(context: Context, rubik: Settings<'RBK'>): void {
  const { spec, traffic } = context;
  const { RUBIK_MODE, DATAIN_WIDTH, DATAIN_HEIGHT, DATAIN_CHANNEL, DATAOUT_CHANNEL } = rubik.fields;
  const precision = agreedPrecision(spec, rubik.cite('IN_PRECISION'));
  const size = { width: DATAIN_WIDTH + 1, height: DATAIN_HEIGHT + 1, channels: DATAIN_CHANNEL + 1 };
  const cube = (side: Side, cubeSize = size): Stream =>
    locateCube(spec, rubik, fieldsOf(side, 'SURF'), cubeSize, { precision });
  const lineBytes = roundUp(size.width * bytesIn(precision), spec.atomBytes);
  const planes = (side: Side): Stream =>
    locate(spec, rubik, fieldsOf(side, 'PLANAR'), { lineBytes, lines: size.height, surfaces: size.channels });

  if (RUBIK_MODE === RubikMode.contract) {
    const stride = checkedStride(spec, rubik, size, precision);
    const output = contract(traffic.readCube(cube('IN'), size, precision), stride);
    return traffic.writeCube('Rubik', cube('OUT', output), output);
  }
  rubik.check(RUBIK_MODE <= RubikMode.merge, 'there is no such mode', 'RUBIK_MODE');
  const rule = 'split and merge keep the number of channels';
  rubik.check(DATAOUT_CHANNEL === DATAIN_CHANNEL, rule, 'DATAIN_CHANNEL', 'DATAOUT_CHANNEL');

  // The lines of planes come and go row by row, so a row of them is a cube's row with its two axes swapped.
  const lineElements = lineBytes / bytesIn(precision);
  if (RUBIK_MODE === RubikMode.split) {
    const input = traffic.readCube(cube('IN'), size, precision);
    const lines = transposeRows(input, size, lineElements);
    return traffic.writeLines('Rubik', planes('OUT'), asBytes(lines.data), 'plane');
  }
  const swapped = { width: size.channels, height: size.height, channels: size.width };
  const lines = { ...swapped, channels: lineElements, data: asElements(precision, traffic.read(planes('IN'))) };
  const output = transposeRows(lines, swapped, roundUp(size.channels, channelsInAtom(spec, precision)));
  traffic.writeCube('Rubik', cube('OUT'), output);
}

function fieldsOf(side: Side, outer: 'SURF' | 'PLANAR'): Required<StreamFields<'RBK'>> {
  return {
    ramType: `DATA${side}_RAM_TYPE`,
    low: `DA${side}_ADDR_LOW`,
    high: `DA${side}_ADDR_HIGH`,
    lineStride: `DA${side}_LINE_STRIDE`,
    surfaceStride: `DA${side}_${outer}_STRIDE`,
  };
}

function checkedStride(spec: NvdlaSpec, rubik: Settings<'RBK'>, size: CubeSize, precision: PrecisionName): Pair {
  const { fields } = rubik;
  const [x, y, channels] = [fields.DECONV_X_STRIDE + 1, fields.DECONV_Y_STRIDE + 1, fields.DATAOUT_CHANNEL + 1];
  const strides = ['DECONV_X_STRIDE', 'DECONV_Y_STRIDE'] as const;
  const inAtom = channelsInAtom(spec, precision);
  rubik.check(
    channels % inAtom === 0,
    `contract's output must fill whole atoms of ${inAtom} channels`,
    'DATAOUT_CHANNEL',
  );
  const needed = `the input must have ${channels * x * y} channels, the output's times both strides`;
  rubik.check(size.channels === channels * x * y, needed, 'DATAIN_CHANNEL', 'DATAOUT_CHANNEL', ...strides);
  const fits = size.width * x <= LONGEST_SIDE && size.height * y <= LONGEST_SIDE;
  rubik.check(fits, `no side of the output may exceed ${LONGEST_SIDE}`, 'DATAIN_WIDTH', 'DATAIN_HEIGHT', ...strides);

  const phaseBytes = (channels / inAtom) * fields.DAIN_SURF_STRIDE;
  const phaseRule = `this stride must be ${phaseBytes}, that of ${channels} channels of the input`;
  rubik.check(x * y === 1 || fields.CONTRACT_STRIDE_0 === phaseBytes, phaseRule, 'CONTRACT_STRIDE_0');
  const rowBytes = y * fields.DAOUT_LINE_STRIDE;
  const rowRule = `this stride must be ${rowBytes}, that of ${y} lines of the output`;
  rubik.check(size.height === 1 || fields.CONTRACT_STRIDE_1 === rowBytes, rowRule, 'CONTRACT_STRIDE_1');
  return { x, y };
}

/** Each position's channels become `stride.y` rows of `stride.x` positions. */
export function contract(input: Tensor, stride: Pair): Tensor {
  const run = input.channels / stride.y;
  const data = newElements(precisionOf(input.data), input.data.length);
  for (let y = 0; y < input.height * stride.y; y++) {
    const first = Math.floor(y / stride.y) * input.width * input.channels + (y % stride.y) * run;
    const to = { data, first: y * input.width * run, pitch: run };
    copyRuns({ data: input.data, first, pitch: input.channels }, to, input.width, run);
  }
  return { width: input.width * stride.x, height: input.height * stride.y, channels: run / stride.x, data };
}

/** Swaps columns and channels in the `used` part of a tensor. Zeros pad the result to `channels`. */
function transposeRows(input: Tensor, used: CubeSize, channels: number): Tensor {
  const [width, height] = [used.channels, used.height];
  const data = newElements(precisionOf(input.data), width * height * channels);
  copyTransposed(input, used, data, channels);
  return { width, height, channels, data };
}

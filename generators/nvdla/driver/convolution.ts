/** Turns a convolution into the registers of CDMA, CSC, CMAC and CACC. */

import { roundUp, rowEntries } from '../layouts.js';
import type { Region } from '../layouts.js';
import { convolvedSize, describeSize, volumeOf } from '../operations.js';
import type { CubeSize, Window } from '../operations.js';
import type { NvdlaSpec } from '../parameters.js';
import { ConvolutionMode, InputFormat, MeanFormat, PIXEL_FORMATS, Precision } from '../registers/index.js';
import { RamType, WeightFormat, prefixed } from '../registers/index.js';
import { chooseBanks } from './banks.js';
import { addressWords, ensure, sizeFields } from './job.js';
import type { Fields, Job } from './job.js';
import { paddingOf, pairOf } from './layers.js';
import type { Banks, ConvolutionLayer, Cube, Image } from './layers.js';
import { sliceRows } from './slices.js';
import type { Storage } from './storage.js';

/** `RELEASE` has 12 bits. */
const MOST_ROWS_RELEASED = 4096;
const MODE = { CONV_MODE: ConvolutionMode.direct, PROC_PRECISION: Precision.int8 };

/** What a convolution leaves in the buffer. */
export interface BufferState {
  readonly banks: Banks;
  /** Undefined if the layer was too tall to release all the rows that it did not mean to keep. */
  readonly rows?: number;
  readonly allRows: boolean;
  readonly weights: boolean;
}

export function windowOf({ stride = 1, dilation = 1, padding, padValue = 0 }: Partial<ConvolutionLayer>): Window {
  return { stride: pairOf(stride), dilation: pairOf(dilation), padding: paddingOf(padding), padValue };
}

export function convolutionJob(
  { spec, storage, buffer }: { spec: NvdlaSpec; storage: Storage; buffer?: BufferState },
  input: Cube | Image,
  layer: ConvolutionLayer,
): { job: Job; size: CubeSize; buffer: BufferState } {
  const { kernels, keep = {}, reuse = {}, lineExtension = 1, spareEntries = 0, weightPlacement } = layer;
  const [window, pixels] = [windowOf(layer), 'planes' in input];
  const size = convolvedSize(input, kernels, window);
  checkLayer(input, layer, size);

  const packing = { precision: 'int8', pixels, lineExtension, winograd: false } as const;
  const entries = spareEntries + rowEntries(spec, input, window.padding, packing);
  const weightBytes = roundUp(roundUp(kernels.data.length, spec.macChannels), weightPlacement?.padTo128 ? 128 : 1);
  const needs = { entries: entries * input.height, kernels, weightBytes, keepsWeights: keep.weights ?? false };
  const mustStay = (reuse.rows && buffer?.rows) || (reuse.weights && buffer?.weights);
  const banks = layer.banks ?? (mustStay ? buffer.banks : chooseBanks(spec, needs, buffer?.banks));
  const kept = banks.data === buffer?.banks.data && banks.weights === buffer.banks.weights ? buffer : undefined;

  const reusesRows = (reuse.rows ?? false) && (kept === undefined || kept.rows !== undefined);
  const keptRows = reusesRows ? (kept?.rows ?? 0) : 0;
  const fetched = reusesRows && kept?.allRows ? undefined : sliceRows(input, keptRows);
  const weights =
    reuse.weights && kept?.weights ? undefined : storage.storeWeights(kernels, packing, weightBytes, weightPlacement);
  const released = input.height - (keep.rows ?? 0);

  const shared = {
    ...MODE,
    IN_PRECISION: Precision.int8,
    BATCHES: 0,
    WEIGHT_FORMAT: WeightFormat.plain,
    DATAIN_FORMAT: pixels ? InputFormat.pixel : InputFormat.feature,
    DATAIN_WIDTH_EXT: input.width - 1,
    DATAIN_HEIGHT_EXT: input.height - 1,
    ENTRIES: entries - 1,
    WEIGHT_KERNEL: kernels.count - 1,
    WEIGHT_BYTES: weightBytes,
    PAD_LEFT: window.padding.left,
    PAD_TOP: window.padding.top,
    PAD_VALUE: window.padValue,
    DATA_BANK: banks.data - 1,
    WEIGHT_BANK: banks.weights - 1,
    DATA_REUSE: reusesRows,
    WEIGHT_REUSE: reuse.weights ?? false,
    SKIP_DATA_RLS: released === 0,
    SKIP_WEIGHT_RLS: needs.keepsWeights,
  };
  const cdma: Fields<'CDMA'> = {
    ...shared,
    ...prefixed('DATAIN_', sizeFields(fetched ?? input)),
    ...(fetched && inputFields(fetched, layer)),
    ...(weights && weightFields(weights)),
    BYTE_PER_KERNEL: volumeOf(kernels) - 1,
    CONV_X_STRIDE: window.stride.x - 1,
    CONV_Y_STRIDE: window.stride.y - 1,
    PAD_RIGHT: window.padding.right,
    PAD_BOTTOM: window.padding.bottom,
  };
  const outputSize = prefixed('DATAOUT_', sizeFields(size));
  const csc: Fields<'CSC'> = {
    ...shared,
    ...outputSize,
    ...(pixels
      ? { Y_EXTENSION: Math.log2(lineExtension) }
      : { X_DILATION_EXT: window.dilation.x - 1, Y_DILATION_EXT: window.dilation.y - 1 }),
    DATAIN_CHANNEL_EXT: input.channels - 1,
    WEIGHT_WIDTH_EXT: pixels ? 0 : kernels.width - 1,
    WEIGHT_HEIGHT_EXT: kernels.height - 1,
    WEIGHT_CHANNEL_EXT: (pixels ? kernels.width : 1) * kernels.channels - 1,
    ATOMICS: size.width * size.height - 1,
    RLS_SLICES: Math.min(released || input.height, MOST_ROWS_RELEASED) - 1,
    CONV_X_STRIDE_EXT: window.stride.x - 1,
    CONV_Y_STRIDE_EXT: window.stride.y - 1,
  };
  return {
    job: {
      CDMA: { fields: cdma, reads: fetched && 'region' in fetched ? [fetched.region] : [] },
      CSC: { fields: csc },
      CMAC_A: { fields: MODE },
      CMAC_B: { fields: MODE },
      CACC: { fields: { ...MODE, ...outputSize, BATCHES: 0, CLIP_TRUNCATE: layer.sumShift ?? 0 } },
    },
    size,
    buffer: {
      banks,
      rows: released > MOST_ROWS_RELEASED ? undefined : input.height - released,
      allRows: released === 0,
      weights: needs.keepsWeights,
    },
  };
}

/** What the registers cannot express, so that the golden model would never see it. */
function checkLayer(input: Cube | Image, layer: ConvolutionLayer, output: CubeSize): void {
  const { kernels, inputConverter, lineExtension = 1, keep: { rows = 0 } = {} } = layer;
  const { dilation, padValue } = windowOf(layer);
  const sizes = `kernels of ${describeSize(kernels)} and an input of ${describeSize(input)}`;
  ensure(kernels.channels === input.channels, `${sizes} differ in their channels`);
  ensure(output.width > 0 && output.height > 0, `${sizes} give no output`);
  ensure(padValue >= -128 && padValue <= 127, `the pad value is ${padValue}, but must be from -128 to 127`);
  ensure(rows >= 0 && rows <= input.height, `cannot keep ${rows} rows of an input that has ${input.height}`);
  if ('planes' in input) ensure(dilation.x === 1 && dilation.y === 1, 'a convolution of pixels cannot be dilated');
  else ensure(lineExtension === 1 && !inputConverter?.means, 'line extension and means are only for pixels');
}

function inputFields(input: Cube | Image, { inputConverter }: ConvolutionLayer): Fields<'CDMA'> {
  const [first, second] = 'planes' in input ? input.planes : [input.region];
  const [base, secondBase] = [addressWords(first.address), second && addressWords(second.address)];
  const { offset, scale, shift, means } = inputConverter ?? {};
  const [MEAN_RY, MEAN_GU, MEAN_BV, MEAN_AX] = means ?? [];
  const common = {
    DATAIN_RAM_TYPE: RamType[first.memory],
    DATAIN_ADDR_LOW_0: base.low,
    DATAIN_ADDR_HIGH_0: base.high,
    LINE_STRIDE: first.lineStride,
    CVT_EN: inputConverter !== undefined,
    CVT_OFFSET: means ? undefined : offset,
    CVT_SCALE: scale,
    CVT_TRUNCATE: shift,
  };
  if (!('planes' in input)) return { ...common, SURF_STRIDE: first.surfaceStride };
  ensure((means?.length ?? input.channels) === input.channels, `${input.format} needs ${input.channels} means`);
  return {
    ...common,
    ...(second && {
      DATAIN_ADDR_LOW_1: secondBase.low,
      DATAIN_ADDR_HIGH_1: secondBase.high,
      UV_LINE_STRIDE: second.lineStride,
    }),
    ...{ MEAN_RY, MEAN_GU, MEAN_BV, MEAN_AX },
    MEAN_FORMAT: inputConverter && (means ? MeanFormat.perChannel : MeanFormat.offset),
    PIXEL_FORMAT: PIXEL_FORMATS[input.format].code,
    PIXEL_MAPPING: 0,
    PIXEL_SIGN_OVERRIDE: input.signed,
    PIXEL_X_OFFSET: input.xOffset,
  };
}

function weightFields({ memory, address }: Region): Fields<'CDMA'> {
  const { low, high } = addressWords(address);
  return { WEIGHT_RAM_TYPE: RamType[memory], WEIGHT_ADDR_LOW: low, WEIGHT_ADDR_HIGH: high };
}

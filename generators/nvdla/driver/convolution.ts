/** Turns a convolution into the registers of CDMA, CSC, CMAC and CACC. */

import { rowEntries } from '../layouts.js';
import { describeSize, volumeOf } from '../operations.js';
import type { Window } from '../operations.js';
import type { NvdlaSpec } from '../parameters.js';
import { bytesIn } from '../precisions.js';
import { ConvolutionMode, InputFormat, MeanFormat, PIXEL_FORMATS, Precision } from '../registers/index.js';
import { RamType, WeightFormat, prefixed } from '../registers/index.js';
import { chooseBanks } from './banks.js';
import { planConvolution } from './convolution-plan.js';
import { addressWords, ensure, nanFields, sizeFields } from './job.js';
import type { Fields, Job } from './job.js';
import { paddingOf, pairOf } from './layers.js';
import type { Banks, ConvolutionLayer, Cube, Image } from './layers.js';
import type { SdpEnds } from './sdp.js';
import { sliceRows } from './slices.js';
import type { Storage } from './storage.js';
import { packWeights, sizesOf, storeWeights } from './weights.js';

/** `RELEASE` has 12 bits. */
const MOST_ROWS_RELEASED = 4096;
/** What CSC is told with Winograd, where CDMA has done the padding and the striding. */
const PLAIN_WINDOW: Omit<Window, 'padValue'> = { stride: pairOf(1), dilation: pairOf(1), padding: paddingOf(0) };

/** What a convolution leaves in the buffer. */
export interface BufferState {
  readonly banks: Banks;
  /** Undefined if the layer was too tall to release all the rows that it did not mean to keep. */
  readonly rows?: number;
  readonly allRows: boolean;
  readonly weights: boolean;
}

/** `inputs` has one cube for each batch. */
export function convolutionJob(
  { spec, storage, buffer }: { spec: NvdlaSpec; storage: Storage; buffer?: BufferState },
  inputs: readonly (Cube | Image)[],
  layer: ConvolutionLayer,
): { job: Job; sums: SdpEnds; buffer: BufferState } {
  const [input] = inputs;
  const { keep = {}, reuse = {}, spareEntries = 0, compress } = layer;
  const { packing, kernels, window, buffered, output: size, inputShift, shift } = planConvolution(input, layer);
  const { precision, pixels, lineExtension, winograd } = packing;
  ensure(
    (!winograd && inputs.length === 1) || !(keep.rows || reuse.rows),
    'Winograd and batches cannot keep or reuse rows',
  );

  const entries = spareEntries + rowEntries(spec, buffered, window.padding, packing);
  const packed = packWeights(spec, kernels, packing, layer);
  const needs = {
    ...sizesOf(packed),
    entries: entries * buffered.height * inputs.length,
    keepsWeights: keep.weights ?? false,
    compress,
  };
  const mustStay = (reuse.rows && buffer?.rows) || (reuse.weights && buffer?.weights);
  const banks = layer.banks ?? (mustStay ? buffer.banks : chooseBanks(spec, needs, buffer?.banks));
  const kept = banks.data === buffer?.banks.data && banks.weights === buffer.banks.weights ? buffer : undefined;

  const reusesRows = (reuse.rows ?? false) && (kept === undefined || kept.rows !== undefined);
  const keptRows = reusesRows ? (kept?.rows ?? 0) : 0;
  const fetched = reusesRows && kept?.allRows ? undefined : sliceRows(input, keptRows);
  const weights = reuse.weights && kept?.weights ? undefined : storeWeights(storage, packed, layer.weightPlacement);
  const released = buffered.height - (keep.rows ?? 0);

  const mode = { CONV_MODE: ConvolutionMode[winograd ? 'winograd' : 'direct'], PROC_PRECISION: Precision[precision] };
  const BATCHES = inputs.length - 1;
  const shared = {
    ...mode,
    IN_PRECISION: Precision[input.precision],
    BATCHES,
    WEIGHT_FORMAT: WeightFormat[compress ? 'compressed' : 'plain'],
    WMB_BYTES: packed.mask?.length,
    DATAIN_FORMAT: pixels ? InputFormat.pixel : InputFormat.feature,
    DATAIN_WIDTH_EXT: buffered.width - 1,
    DATAIN_HEIGHT_EXT: buffered.height - 1,
    ENTRIES: entries - 1,
    WEIGHT_KERNEL: kernels.count - 1,
    WEIGHT_BYTES: needs.weightBytes,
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
    ...weights,
    ...nanFields(precision, layer.inputNanToZero),
    BATCH_STRIDE: batchStrideOf(inputs),
    BYTE_PER_KERNEL: volumeOf(kernels) * bytesIn(precision) - 1,
    CONV_X_STRIDE: window.stride.x - 1,
    CONV_Y_STRIDE: window.stride.y - 1,
    PAD_LEFT: window.padding.left,
    PAD_TOP: window.padding.top,
    PAD_RIGHT: window.padding.right,
    PAD_BOTTOM: window.padding.bottom,
  };
  const outputSize = prefixed('DATAOUT_', sizeFields(size));
  const { stride, dilation, padding } = winograd ? PLAIN_WINDOW : window;
  const csc: Fields<'CSC'> = {
    ...shared,
    ...outputSize,
    ...(pixels
      ? { Y_EXTENSION: Math.log2(lineExtension) }
      : { X_DILATION_EXT: dilation.x - 1, Y_DILATION_EXT: dilation.y - 1 }),
    DATAIN_CHANNEL_EXT: buffered.channels - 1,
    WEIGHT_WIDTH_EXT: pixels ? 0 : kernels.width - 1,
    WEIGHT_HEIGHT_EXT: kernels.height - 1,
    WEIGHT_CHANNEL_EXT: (pixels ? kernels.width : 1) * kernels.channels - 1,
    ATOMICS: size.width * size.height - 1,
    RLS_SLICES: Math.min(released || buffered.height, MOST_ROWS_RELEASED) - 1,
    PAD_LEFT: padding.left,
    PAD_TOP: padding.top,
    PRA_TRUNCATE: winograd ? inputShift : undefined,
    CONV_X_STRIDE_EXT: stride.x - 1,
    CONV_Y_STRIDE_EXT: stride.y - 1,
  };
  return {
    job: {
      CDMA: {
        fields: cdma,
        reads: [fetched ?? [], inputs.slice(1)].flat().flatMap((each) => ('region' in each ? each.region : [])),
      },
      CSC: { fields: csc },
      CMAC_A: { fields: mode },
      CMAC_B: { fields: mode },
      CACC: { fields: { ...mode, ...outputSize, BATCHES, CLIP_TRUNCATE: shift } },
    },
    sums: { size, precision, winograd },
    buffer: {
      banks,
      rows: released > MOST_ROWS_RELEASED ? undefined : buffered.height - released,
      allRows: released === 0,
      weights: needs.keepsWeights,
    },
  };
}

function batchStrideOf(inputs: readonly (Cube | Image)[]): number | undefined {
  if (inputs.length === 1) return undefined;
  const cubes = inputs.filter((input) => 'region' in input);
  ensure(cubes.length === inputs.length, 'a batch takes no pixels');
  const stride = cubes[1].region.address - cubes[0].region.address;
  const layoutOf = ({ region, ...cube }: Cube, i: number): string =>
    [
      describeSize(cube),
      cube.precision,
      region.memory,
      region.lineStride,
      region.surfaceStride,
      region.address - BigInt(i) * stride,
    ].join();
  ensure(
    stride >= 0n && new Set(cubes.map(layoutOf)).size === 1,
    'the cubes of a batch must be alike and at even, rising distances, as loadBatch() and convolveBatch() leave them',
  );
  return Number(stride);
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

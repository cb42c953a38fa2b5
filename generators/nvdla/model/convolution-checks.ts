/** Reads a convolution's shape from the registers of its five units, and checks that it is one the hardware can run. */

import { featureRowEntries, pixelRowEntries, roundUp, streamingWeightBytes, weightBytesOf } from '../layouts.js';
import type { WeightPacking } from '../layouts.js';
import { convolvedSize, describeSize, volumeOf } from '../operations.js';
import type { CubeSize, KernelShape, Window } from '../operations.js';
import { bankBytes } from '../parameters.js';
import type { NvdlaSpec } from '../parameters.js';
import { InputFormat } from '../registers/index.js';
import { wrap } from './arithmetic.js';
import { check, checkAbsent, checkEqual, checkInt8 } from './settings.js';
import type { Settings } from './settings.js';
import { checkModelled } from './streams.js';

export interface ConvolutionUnits {
  readonly cdma: Settings<'CDMA'>;
  readonly csc: Settings<'CSC'>;
  readonly cmacs: readonly Settings<'CMAC_A' | 'CMAC_B'>[];
  readonly cacc: Settings<'CACC'>;
}

export interface ConvolutionShape {
  /** All that CSC works on, reused rows included. */
  readonly input: CubeSize;
  readonly kernels: KernelShape;
  readonly packing: WeightPacking;
  readonly window: Window;
}

const WIDEST_PIXEL_KERNEL = 32;

export function checkedShape(spec: NvdlaSpec, units: ConvolutionUnits): ConvolutionShape {
  checkModes(units);
  checkAgreement(units);
  const shape = decodeShape(units);
  if (shape.packing.pixels) checkPixelKernel(spec, units, shape);
  checkOutput(units, shape);
  checkWeightSizes(spec, units, shape.kernels);
  checkBanks(spec, units, shape);
  return shape;
}

function checkModes({ cdma, csc, cmacs, cacc }: ConvolutionUnits): void {
  const all: Settings<'CDMA' | 'CSC' | 'CMAC_A' | 'CMAC_B' | 'CACC'>[] = [cdma, csc, ...cmacs, cacc];
  checkInt8(cdma.cite('IN_PRECISION'), csc.cite('IN_PRECISION'), ...all.map((unit) => unit.cite('PROC_PRECISION')));
  checkAbsent('Winograd mode', ...all.map((unit) => unit.cite('CONV_MODE')));
  checkAbsent('batches', cdma.cite('BATCHES'), csc.cite('BATCHES'), cacc.cite('BATCHES'));
  checkAbsent('weight compression', cdma.cite('WEIGHT_FORMAT'), csc.cite('WEIGHT_FORMAT'));
}

const SHARED_BY_CDMA_AND_CSC = {
  'the input format': ['DATAIN_FORMAT'],
  'the number of kernels': ['WEIGHT_KERNEL'],
  'the size of the weights': ['WEIGHT_BYTES'],
  'the entries in a row': ['ENTRIES'],
  'the padding': ['PAD_LEFT', 'PAD_TOP'],
  'the banks': ['DATA_BANK', 'WEIGHT_BANK'],
  'what to reuse and to keep': ['DATA_REUSE', 'WEIGHT_REUSE', 'SKIP_DATA_RLS', 'SKIP_WEIGHT_RLS'],
} as const;

function checkAgreement({ cdma, csc, cacc }: ConvolutionUnits): void {
  for (const [what, fields] of Object.entries(SHARED_BY_CDMA_AND_CSC)) {
    for (const field of fields) checkEqual(what, cdma.cite(field), csc.cite(field));
  }
  checkEqual("the input's width", cdma.cite('DATAIN_WIDTH'), csc.cite('DATAIN_WIDTH_EXT'));
  checkEqual("the input's channels", cdma.cite('DATAIN_CHANNEL'), csc.cite('DATAIN_CHANNEL_EXT'));
  checkEqual('the stride', cdma.cite('CONV_X_STRIDE'), csc.cite('CONV_X_STRIDE_EXT'));
  checkEqual('the stride', cdma.cite('CONV_Y_STRIDE'), csc.cite('CONV_Y_STRIDE_EXT'));
  const samePadValue = wrap(cdma.fields.PAD_VALUE, 8) === wrap(csc.fields.PAD_VALUE, 8);
  check(samePadValue, 'the units disagree on the pad value', cdma.cite('PAD_VALUE'), csc.cite('PAD_VALUE'));
  for (const field of ['DATAOUT_WIDTH', 'DATAOUT_HEIGHT', 'DATAOUT_CHANNEL'] as const) {
    checkEqual("the output's size", csc.cite(field), cacc.cite(field));
  }
}

function decodeShape({ cdma, csc }: ConvolutionUnits): ConvolutionShape {
  const { fields } = csc;
  const pixels = fields.DATAIN_FORMAT === InputFormat.pixel;
  const channels = fields.DATAIN_CHANNEL_EXT + 1;
  const rule = 'a kernel must have as many channels as the input';
  const matches = pixels || fields.WEIGHT_CHANNEL_EXT === fields.DATAIN_CHANNEL_EXT;
  csc.check(matches, rule, 'WEIGHT_CHANNEL_EXT', 'DATAIN_CHANNEL_EXT');
  const width = pixels ? (fields.WEIGHT_CHANNEL_EXT + 1) / channels : fields.WEIGHT_WIDTH_EXT + 1;
  return {
    input: { width: fields.DATAIN_WIDTH_EXT + 1, height: fields.DATAIN_HEIGHT_EXT + 1, channels },
    kernels: { count: fields.WEIGHT_KERNEL + 1, width, height: fields.WEIGHT_HEIGHT_EXT + 1, channels },
    packing: { pixels, lineExtension: pixels ? 2 ** fields.Y_EXTENSION : 1 },
    window: {
      stride: { x: fields.CONV_X_STRIDE_EXT + 1, y: fields.CONV_Y_STRIDE_EXT + 1 },
      dilation: pixels ? { x: 1, y: 1 } : { x: fields.X_DILATION_EXT + 1, y: fields.Y_DILATION_EXT + 1 },
      padding: {
        left: fields.PAD_LEFT,
        right: cdma.fields.PAD_RIGHT,
        top: fields.PAD_TOP,
        bottom: cdma.fields.PAD_BOTTOM,
      },
      padValue: wrap(fields.PAD_VALUE, 8),
    },
  };
}

function checkPixelKernel(spec: NvdlaSpec, { csc }: ConvolutionUnits, shape: ConvolutionShape): void {
  const { width, channels } = shape.kernels;
  const { lineExtension } = shape.packing;
  csc.check(
    csc.fields.WEIGHT_WIDTH_EXT === 0 && Number.isInteger(width) && width <= WIDEST_PIXEL_KERNEL,
    `for pixels, CSC's kernel must be 1 wide, with the ${channels} channels of 1 to ${WIDEST_PIXEL_KERNEL} pixels`,
    'WEIGHT_WIDTH_EXT',
    'WEIGHT_CHANNEL_EXT',
  );
  csc.check(lineExtension <= 4, 'line extension must be 1, 2 or 4', 'Y_EXTENSION');
  const room = spec.macChannels / lineExtension;
  csc.check(
    lineExtension === 1 || Math.max(width, shape.window.stride.x) * channels <= room,
    `with line extension ${lineExtension}, a kernel's row and the x stride may each span at most ${room} bytes`,
    'Y_EXTENSION',
    'WEIGHT_CHANNEL_EXT',
    'CONV_X_STRIDE_EXT',
  );
}

function checkOutput({ cdma, csc }: ConvolutionUnits, { input, kernels, window }: ConvolutionShape): void {
  const size = convolvedSize(input, kernels, window);
  const sizes = `${kernels.count} kernels of ${describeSize(kernels)} on an input of ${describeSize(input)}`;
  const rule = `with these strides and paddings, ${sizes} give an output of ${describeSize(size)}`;
  const [width, height, channels] = [
    csc.cite('DATAOUT_WIDTH'),
    csc.cite('DATAOUT_HEIGHT'),
    csc.cite('DATAOUT_CHANNEL'),
  ];
  check(width.value + 1 === size.width, rule, width, cdma.cite('PAD_LEFT'), cdma.cite('PAD_RIGHT'));
  check(height.value + 1 === size.height, rule, height, cdma.cite('PAD_TOP'), cdma.cite('PAD_BOTTOM'));
  check(channels.value + 1 === size.channels, rule, channels, csc.cite('WEIGHT_KERNEL'));
  const area = size.width * size.height;
  csc.check(csc.fields.ATOMICS + 1 === area, `this must be the output's area less one, ${area - 1}`, 'ATOMICS');
  checkModelled(volumeOf(size), width, height, channels);
}

function checkWeightSizes(spec: NvdlaSpec, { cdma }: ConvolutionUnits, kernels: KernelShape): void {
  const { BYTE_PER_KERNEL, WEIGHT_BYTES } = cdma.fields;
  const kernelRule = `CSC's kernels of ${describeSize(kernels)} have ${volumeOf(kernels)} bytes, stored minus one`;
  cdma.check(BYTE_PER_KERNEL + 1 === volumeOf(kernels), kernelRule, 'BYTE_PER_KERNEL');
  const least = weightBytesOf(spec, kernels);
  cdma.check(
    WEIGHT_BYTES % spec.macChannels === 0 && WEIGHT_BYTES >= least && WEIGHT_BYTES <= roundUp(least, 128),
    `this must be the size of all kernels, rounded up to a multiple of ${spec.macChannels} (${least}) or of 128`,
    'WEIGHT_BYTES',
  );
}

function checkBanks(spec: NvdlaSpec, { cdma, csc }: ConvolutionUnits, shape: ConvolutionShape): void {
  const { input, kernels, packing, window } = shape;
  const { DATA_BANK, WEIGHT_BANK, ENTRIES, WEIGHT_BYTES, SKIP_WEIGHT_RLS } = cdma.fields;
  const [dataBanks, weightBanks] = [DATA_BANK + 1, WEIGHT_BANK + 1];
  const split = `${dataBanks} data and ${weightBanks} weight banks are more than the buffer's ${spec.bufferBanks}`;
  cdma.check(dataBanks + weightBanks <= spec.bufferBanks, split, 'DATA_BANK', 'WEIGHT_BANK');

  const rowEntries = packing.pixels ? pixelRowEntries(spec, input, window.padding) : featureRowEntries(spec, input);
  cdma.check(ENTRIES + 1 >= rowEntries, `a row of this input takes ${rowEntries} entries, stored minus one`, 'ENTRIES');
  const forData = Math.ceil(((ENTRIES + 1) * input.height) / spec.bufferDepth);
  const dataRule = `too few data banks: ${input.height} rows of ${ENTRIES + 1} entries need ${forData}, not ${dataBanks}`;
  check(dataBanks >= forData, dataRule, cdma.cite('DATA_BANK'), cdma.cite('ENTRIES'), csc.cite('DATAIN_HEIGHT_EXT'));

  const bytes = SKIP_WEIGHT_RLS ? WEIGHT_BYTES : Math.min(WEIGHT_BYTES, streamingWeightBytes(spec, kernels));
  const forWeights = Math.ceil(bytes / bankBytes(spec));
  const held = SKIP_WEIGHT_RLS ? 'to keep all the weights' : 'to hold a group of kernels';
  const weightRule = `too few weight banks: ${bytes} bytes, ${held}, need ${forWeights}, not ${weightBanks}`;
  cdma.check(weightBanks >= forWeights, weightRule, 'WEIGHT_BANK', 'WEIGHT_BYTES', 'SKIP_WEIGHT_RLS');
}

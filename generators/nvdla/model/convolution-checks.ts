/** Reads a convolution's shape from the registers of its five units, and checks that it is one the hardware can run. */

import { rowEntries } from '../layouts.js';
import type { WeightPacking } from '../layouts.js';
import { convolvedSize, describeSize, volumeOf } from '../operations.js';
import type { CubeSize, KernelShape, Window } from '../operations.js';
import { bankEntries } from '../parameters.js';
import type { NvdlaSpec } from '../parameters.js';
import { bytesIn } from '../precisions.js';
import { InputFormat } from '../registers/index.js';
import { wrap } from './arithmetic.js';
import { checkWinograd, checkedModes } from './convolution-modes.js';
import type { Modes } from './convolution-modes.js';
import { check, checkEqual } from './settings.js';
import type { Settings } from './settings.js';
import { checkModelled } from './streams.js';

export interface ConvolutionUnits {
  readonly cdma: Settings<'CDMA'>;
  readonly csc: Settings<'CSC'>;
  readonly cmacs: readonly Settings<'CMAC_A' | 'CMAC_B'>[];
  readonly cacc: Settings<'CACC'>;
}

export interface ConvolutionShape extends Pick<Modes, 'batches' | 'isCompressed'> {
  /** What CDMA reads of each batch. */
  readonly fetched: CubeSize;
  /** All that CSC works on, reused rows included. */
  readonly input: CubeSize;
  readonly kernels: KernelShape;
  readonly packing: WeightPacking;
  readonly window: Window;
}

const WIDEST_PIXEL_KERNEL = 32;

export function checkedShape(spec: NvdlaSpec, units: ConvolutionUnits): ConvolutionShape {
  const modes = checkedModes(spec, units);
  checkAgreement(units, modes);
  const shape = decodeShape(units, modes);
  if (spec.winograd && modes.winograd) checkWinograd(spec, units, shape);
  if (shape.packing.pixels) checkPixelKernel(spec, units, shape);
  checkOutput(units, shape);
  checkBanks(spec, units, shape);
  return shape;
}

const SHARED_BY_CDMA_AND_CSC = {
  'the input format': ['DATAIN_FORMAT'],
  'the number of kernels': ['WEIGHT_KERNEL'],
  'the size of the weights': ['WEIGHT_BYTES'],
  'the entries in a row': ['ENTRIES'],
  'the banks': ['DATA_BANK', 'WEIGHT_BANK'],
  'what to reuse and to keep': ['DATA_REUSE', 'WEIGHT_REUSE', 'SKIP_DATA_RLS', 'SKIP_WEIGHT_RLS'],
} as const;

function checkAgreement({ cdma, csc, cacc }: ConvolutionUnits, { precision, winograd, isCompressed }: Modes): void {
  for (const [what, fields] of Object.entries(SHARED_BY_CDMA_AND_CSC)) {
    for (const field of fields) checkEqual(what, cdma.cite(field), csc.cite(field));
  }
  if (isCompressed) checkEqual('the size of the mask', cdma.cite('WMB_BYTES'), csc.cite('WMB_BYTES'));
  if (!winograd) {
    for (const field of ['PAD_LEFT', 'PAD_TOP'] as const) checkEqual('the padding', cdma.cite(field), csc.cite(field));
    checkEqual("the input's width", cdma.cite('DATAIN_WIDTH'), csc.cite('DATAIN_WIDTH_EXT'));
    checkEqual("the input's channels", cdma.cite('DATAIN_CHANNEL'), csc.cite('DATAIN_CHANNEL_EXT'));
    checkEqual('the stride', cdma.cite('CONV_X_STRIDE'), csc.cite('CONV_X_STRIDE_EXT'));
    checkEqual('the stride', cdma.cite('CONV_Y_STRIDE'), csc.cite('CONV_Y_STRIDE_EXT'));
  }
  const bits = 8 * bytesIn(precision);
  const samePadValue = wrap(cdma.fields.PAD_VALUE, bits) === wrap(csc.fields.PAD_VALUE, bits);
  check(samePadValue, 'the units disagree on the pad value', cdma.cite('PAD_VALUE'), csc.cite('PAD_VALUE'));
  for (const field of ['DATAOUT_WIDTH', 'DATAOUT_HEIGHT', 'DATAOUT_CHANNEL'] as const) {
    checkEqual("the output's size", csc.cite(field), cacc.cite(field));
  }
}

function decodeShape({ cdma, csc }: ConvolutionUnits, { precision, winograd, ...modes }: Modes): ConvolutionShape {
  const { fields } = csc;
  const { DATAIN_WIDTH, DATAIN_HEIGHT, DATAIN_CHANNEL, PAD_LEFT, PAD_RIGHT, PAD_TOP, PAD_BOTTOM } = cdma.fields;
  csc.check(
    precision !== 'fp16' || (fields.PAD_VALUE & 0x7fff) <= 0x7c00,
    'the pad value must not be a NaN',
    'PAD_VALUE',
  );
  const pixels = fields.DATAIN_FORMAT === InputFormat.pixel;
  const channels = fields.DATAIN_CHANNEL_EXT + 1;
  const rule = 'a kernel must have as many channels as the input';
  const matches = pixels || fields.WEIGHT_CHANNEL_EXT === fields.DATAIN_CHANNEL_EXT;
  csc.check(matches, rule, 'WEIGHT_CHANNEL_EXT', 'DATAIN_CHANNEL_EXT');
  const width = pixels ? (fields.WEIGHT_CHANNEL_EXT + 1) / channels : fields.WEIGHT_WIDTH_EXT + 1;
  return {
    ...modes,
    fetched: { width: DATAIN_WIDTH + 1, height: DATAIN_HEIGHT + 1, channels: DATAIN_CHANNEL + 1 },
    input: { width: fields.DATAIN_WIDTH_EXT + 1, height: fields.DATAIN_HEIGHT_EXT + 1, channels },
    kernels: { count: fields.WEIGHT_KERNEL + 1, width, height: fields.WEIGHT_HEIGHT_EXT + 1, channels },
    packing: { precision, winograd, pixels, lineExtension: pixels ? 2 ** fields.Y_EXTENSION : 1 },
    window: {
      stride: { x: cdma.fields.CONV_X_STRIDE + 1, y: cdma.fields.CONV_Y_STRIDE + 1 },
      dilation: pixels ? { x: 1, y: 1 } : { x: fields.X_DILATION_EXT + 1, y: fields.Y_DILATION_EXT + 1 },
      padding: { left: PAD_LEFT, right: PAD_RIGHT, top: PAD_TOP, bottom: PAD_BOTTOM },
      padValue: wrap(fields.PAD_VALUE, 8 * bytesIn(precision)),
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
    `with line extension ${lineExtension}, a kernel's row and the x stride may each span at most ${room} elements`,
    'Y_EXTENSION',
    'WEIGHT_CHANNEL_EXT',
    'CONV_X_STRIDE_EXT',
  );
}

function checkOutput({ cdma, csc }: ConvolutionUnits, shape: ConvolutionShape): void {
  const { input, kernels, window, packing } = shape;
  const kernelBytes = volumeOf(kernels) * bytesIn(packing.precision);
  const kernelRule = `CSC's kernels of ${describeSize(kernels)} have ${kernelBytes} bytes, stored minus one`;
  const size = packing.winograd
    ? { width: input.width - 4, height: input.height - 4, channels: kernels.count }
    : convolvedSize(input, kernels, window);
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
  checkModelled(volumeOf(size) * shape.batches, width, height, channels);
  cdma.check(cdma.fields.BYTE_PER_KERNEL + 1 === kernelBytes, kernelRule, 'BYTE_PER_KERNEL');
}

function checkBanks(spec: NvdlaSpec, { cdma, csc }: ConvolutionUnits, shape: ConvolutionShape): void {
  const { input, packing, window, batches, isCompressed } = shape;
  const { DATA_BANK, WEIGHT_BANK, ENTRIES } = cdma.fields;
  const [dataBanks, weightBanks] = [DATA_BANK + 1, WEIGHT_BANK + 1];
  const mask = isCompressed ? ", with the mask's," : '';
  const split = `${dataBanks} data and ${weightBanks} weight banks${mask} are more than the buffer's ${spec.bufferBanks}`;
  cdma.check(dataBanks + weightBanks + Number(isCompressed) <= spec.bufferBanks, split, 'DATA_BANK', 'WEIGHT_BANK');

  const least = rowEntries(spec, input, window.padding, packing);
  cdma.check(ENTRIES + 1 >= least, `a row of this input takes ${least} entries, stored minus one`, 'ENTRIES');
  const rows = input.height * batches;
  const forData = Math.ceil(((ENTRIES + 1) * rows) / bankEntries(spec));
  const dataRule = `too few data banks: ${rows} rows of ${ENTRIES + 1} entries need ${forData}, not ${dataBanks}`;
  check(dataBanks >= forData, dataRule, cdma.cite('DATA_BANK'), cdma.cite('ENTRIES'), csc.cite('DATAIN_HEIGHT_EXT'));
}

/** A convolution's precision and features, and the rules that Winograd and batches add. */

import { winogradChannels } from '../layouts.js';
import { describeSize, winogradInputSize } from '../operations.js';
import type { NvdlaSpec } from '../parameters.js';
import { channelsInAtom } from '../precisions.js';
import type { PrecisionName } from '../precisions.js';
import { ConvolutionMode, InputFormat, WeightFormat } from '../registers/index.js';
import type { ConvolutionShape, ConvolutionUnits } from './convolution-checks.js';
import { agreedFeature, agreedPrecision, check } from './settings.js';
import type { Settings } from './settings.js';

export interface Modes {
  readonly precision: PrecisionName;
  readonly winograd: boolean;
  readonly batches: number;
  readonly isCompressed: boolean;
}

/** `RELEASE` has 12 bits. */
const MOST_ROWS_RELEASED = 4096;

export function checkedModes(spec: NvdlaSpec, { cdma, csc, cmacs, cacc }: ConvolutionUnits): Modes {
  const all: Settings<'CDMA' | 'CSC' | 'CMAC_A' | 'CMAC_B' | 'CACC'>[] = [cdma, csc, ...cmacs, cacc];
  for (const unit of [cdma, csc]) agreedPrecision(spec, unit.cite('IN_PRECISION'));
  const precision = agreedPrecision(spec, ...all.map((unit) => unit.cite('PROC_PRECISION')));
  const mode = agreedFeature(spec.winograd, 'Winograd mode', ...all.map((unit) => unit.cite('CONV_MODE')));
  const batches =
    agreedFeature(spec.batches, 'batches', cdma.cite('BATCHES'), csc.cite('BATCHES'), cacc.cite('BATCHES')) + 1;
  const format = agreedFeature(
    spec.weightCompression,
    'weight compression',
    cdma.cite('WEIGHT_FORMAT'),
    csc.cite('WEIGHT_FORMAT'),
  );

  const winograd = mode === ConvolutionMode.winograd;
  csc.check(!winograd || batches === 1, 'Winograd takes no batches', 'CONV_MODE', 'BATCHES');
  if (winograd || batches > 1) {
    const [layer, field] = winograd ? (['Winograd', 'CONV_MODE'] as const) : (['batched', 'BATCHES'] as const);
    const { DATAIN_FORMAT, DATA_REUSE, SKIP_DATA_RLS, RLS_SLICES, DATAIN_HEIGHT_EXT } = csc.fields;
    csc.check(DATAIN_FORMAT === InputFormat.feature, `a ${layer} layer takes no pixels`, field, 'DATAIN_FORMAT');
    csc.check(
      !DATA_REUSE && !SKIP_DATA_RLS && RLS_SLICES >= Math.min(DATAIN_HEIGHT_EXT, MOST_ROWS_RELEASED - 1),
      `a ${layer} layer reuses no rows, and releases all of its own`,
      field,
      'DATA_REUSE',
      'SKIP_DATA_RLS',
      'RLS_SLICES',
    );
  }
  return { precision, winograd, batches, isCompressed: format === WeightFormat.compressed };
}

/** CDMA pads the input and takes its strides' phases apart. CSC is told only of the result. */
export function checkWinograd(spec: NvdlaSpec, { cdma, csc }: ConvolutionUnits, shape: ConvolutionShape): void {
  const { fetched, window, packing } = shape;
  const multiple = Math.max(channelsInAtom(spec, packing.precision), winogradChannels(spec));
  cdma.check(
    fetched.channels % multiple === 0,
    `for Winograd, the channels must be a multiple of ${multiple}`,
    'DATAIN_CHANNEL',
  );

  const extended = winogradInputSize(fetched, window);
  const sideRule = (side: number): [boolean, string] => [
    side % 4 === 0 && side >= 8,
    `for Winograd, the padded input over the stride must be a multiple of 4 and at least 8, but is ${side}`,
  ];
  cdma.check(...sideRule(extended.width), 'DATAIN_WIDTH', 'PAD_LEFT', 'PAD_RIGHT', 'CONV_X_STRIDE');
  cdma.check(...sideRule(extended.height), 'DATAIN_HEIGHT', 'PAD_TOP', 'PAD_BOTTOM', 'CONV_Y_STRIDE');

  const expected = {
    DATAIN_WIDTH_EXT: extended.width - 1,
    DATAIN_HEIGHT_EXT: extended.height - 1,
    DATAIN_CHANNEL_EXT: extended.channels - 1,
    ...{ WEIGHT_WIDTH_EXT: 3, WEIGHT_HEIGHT_EXT: 3, PAD_LEFT: 0, PAD_TOP: 0 },
    ...{ CONV_X_STRIDE_EXT: 0, CONV_Y_STRIDE_EXT: 0, X_DILATION_EXT: 0, Y_DILATION_EXT: 0 },
  };
  for (const [name, value] of Object.entries(expected)) {
    const field = csc.cite(name as keyof typeof expected);
    check(
      field.value === value,
      `for Winograd on an extended input of ${describeSize(extended)}, this must be ${value}`,
      field,
    );
  }
}

/** CDMA: reads features and pixels from memory, and converts them. */

import { copyRuns } from '../layouts.js';
import { volumeOf } from '../operations.js';
import type { CubeSize, Tensor } from '../operations.js';
import { asElements, newElements } from '../precisions.js';
import type { Elements, PrecisionName } from '../precisions.js';
import { MeanFormat, PIXEL_FORMATS, pixelBytes } from '../registers/index.js';
import type { PixelFormat } from '../registers/index.js';
import { convertAll } from './arithmetic.js';
import type { Context } from './context.js';
import type { ConvolutionShape } from './convolution-checks.js';
import { screen } from './float.js';
import { agreedPrecision, check, checkAbsent } from './settings.js';
import type { Settings } from './settings.js';
import { locate, locateBatches, locateCube } from './streams.js';

const INPUT_PLANES = [
  { ramType: 'DATAIN_RAM_TYPE', low: 'DATAIN_ADDR_LOW_0', high: 'DATAIN_ADDR_HIGH_0', lineStride: 'LINE_STRIDE' },
  { ramType: 'DATAIN_RAM_TYPE', low: 'DATAIN_ADDR_LOW_1', high: 'DATAIN_ADDR_HIGH_1', lineStride: 'UV_LINE_STRIDE' },
] as const;

/** The rows that CDMA fetches of each batch, converted. */
export function fetchInputs(context: Context, cdma: Settings<'CDMA'>, shape: ConvolutionShape): Tensor[] {
  const { spec } = context;
  const { fields, results } = cdma;
  const { fetched: size, packing } = shape;
  const stored = agreedPrecision(spec, cdma.cite('IN_PRECISION'));
  const converts = fields.CVT_EN && stored !== 'fp16';
  cdma.check(
    stored === packing.precision || (packing.pixels && converts),
    'only integer pixels can change their precision, and only through the converter',
    'IN_PRECISION',
    'PROC_PRECISION',
    'CVT_EN',
  );
  const cubes = packing.pixels ? [fetchPixels(context, cdma, size, stored)] : fetchFeatures(context, cdma, shape);

  const hasMeans = packing.pixels && fields.MEAN_FORMAT === MeanFormat.perChannel;
  const means = [fields.MEAN_RY, fields.MEAN_GU, fields.MEAN_BV, fields.MEAN_AX].slice(0, size.channels);
  const offsets = hasMeans ? means : [fields.CVT_OFFSET];
  const converters = offsets.map((offset) => ({ offset, scale: fields.CVT_SCALE, shift: fields.CVT_TRUNCATE }));
  const isUnsigned = packing.pixels && !fields.PIXEL_SIGN_OVERRIDE;
  return cubes.map((padded) => {
    if (spec.fp16 && padded.data instanceof Uint16Array) {
      const { nans, infinities } = screen(padded.data, fields.NAN_TO_ZERO);
      results.NAN_DATA_NUM = (results.NAN_DATA_NUM ?? 0) + nans;
      results.INF_DATA_NUM = (results.INF_DATA_NUM ?? 0) + infinities;
    }
    const data = newElements(stored, volumeOf(size));
    const from = { data: padded.data, first: 0, pitch: padded.channels };
    copyRuns(from, { data, first: 0, pitch: size.channels }, size.width * size.height, size.channels);
    if (!converts) return { ...size, data };
    const values = isUnsigned ? new (stored === 'int8' ? Uint8Array : Uint16Array)(data) : data;
    return convertAll({ ...size, data: values }, converters, packing.precision).output;
  });
}

function fetchFeatures({ spec, traffic }: Context, cdma: Settings<'CDMA'>, shape: ConvolutionShape): Tensor[] {
  const { fetched, packing, batches } = shape;
  const { precision } = packing;
  const first = locateCube(spec, cdma, { ...INPUT_PLANES[0], surfaceStride: 'SURF_STRIDE' }, fetched, { precision });
  const streams = locateBatches(spec, first, batches, cdma.cite('BATCH_STRIDE'));
  return streams.map((stream) => traffic.readCube(stream, fetched, precision));
}

function fetchPixels(
  { spec, traffic }: Context,
  cdma: Settings<'CDMA'>,
  size: CubeSize,
  precision: PrecisionName,
): Tensor {
  const { PIXEL_FORMAT, PIXEL_X_OFFSET } = cdma.fields;
  const format = Object.values<PixelFormat>(PIXEL_FORMATS).find(({ code }) => code === PIXEL_FORMAT);
  const components = { int8: '8-bit', int16: 'wider integer', fp16: 'fp16' }[precision];
  const rule = `${precision} input needs one of the pixel formats with ${components} components`;
  check(format?.precision === precision, rule, cdma.cite('PIXEL_FORMAT'), cdma.cite('IN_PRECISION'));
  checkAbsent('block-linear pixels', cdma.cite('PIXEL_MAPPING'));
  const channels = format.planes.flat().length;
  cdma.check(channels === size.channels, `this format has ${channels} channels`, 'PIXEL_FORMAT', 'DATAIN_CHANNEL');
  const pixelsInAtom = spec.atomBytes / pixelBytes(format, 0);
  cdma.check(
    PIXEL_X_OFFSET < pixelsInAtom,
    `this must be below the ${pixelsInAtom} pixels of an atom`,
    'PIXEL_X_OFFSET',
  );

  const data = newElements(precision, volumeOf(size));
  for (const [index, plane] of format.planes.entries()) {
    const skip = (PIXEL_X_OFFSET * pixelBytes(format, index)) % spec.atomBytes;
    const shape = { lineBytes: size.width * pixelBytes(format, index), lines: size.height, skip };
    const bytes = traffic.read(locate(spec, cdma, INPUT_PLANES[index], shape));
    const values = format.packedBits ? unpack(bytes, format.packedBits) : asElements(precision, bytes);
    for (const [component, channel] of plane.entries()) {
      const from = { data: values, first: component, pitch: plane.length };
      copyRuns(from, { data, first: channel, pitch: channels }, size.width * size.height, 1);
    }
  }
  return { ...size, data };
}

/** Moves each of a word's four components to the top of 16 bits. */
function unpack(bytes: Int8Array, widths: readonly number[]): Elements {
  const words = new Uint32Array(bytes.buffer);
  const lows = widths.map((_, i) => widths.slice(0, i).reduce((sum, width) => sum + width, 0));
  return new Int16Array(4 * words.length).map((_, i) => (words[i >> 2] >>> lows[i % 4]) << (16 - widths[i % 4]));
}

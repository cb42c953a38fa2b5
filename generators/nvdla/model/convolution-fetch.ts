/** CDMA: reads features, pixels and weights from memory, and converts the input. */

import { copyRuns, forEachWeightRun } from '../layouts.js';
import { volumeOf } from '../operations.js';
import type { CubeSize, Kernels, Tensor } from '../operations.js';
import { MeanFormat, PIXEL_FORMATS } from '../registers/index.js';
import type { PixelFormat } from '../registers/index.js';
import { convert } from './arithmetic.js';
import type { Context } from './context.js';
import type { ConvolutionShape } from './convolution-checks.js';
import { check, checkAbsent } from './settings.js';
import type { Settings } from './settings.js';
import { locate, locateCube } from './streams.js';

const INPUT_PLANES = [
  { ramType: 'DATAIN_RAM_TYPE', low: 'DATAIN_ADDR_LOW_0', high: 'DATAIN_ADDR_HIGH_0', lineStride: 'LINE_STRIDE' },
  { ramType: 'DATAIN_RAM_TYPE', low: 'DATAIN_ADDR_LOW_1', high: 'DATAIN_ADDR_HIGH_1', lineStride: 'UV_LINE_STRIDE' },
] as const;

/** The rows that CDMA fetches, converted. */
export function fetchInput(context: Context, cdma: Settings<'CDMA'>, { input, packing }: ConvolutionShape): Tensor {
  const { fields } = cdma;
  const size = { ...input, height: fields.DATAIN_HEIGHT + 1 };
  const data = packing.pixels ? fetchPixels(context, cdma, size) : fetchFeatures(context, cdma, size);
  if (!fields.CVT_EN) return { ...size, data };

  const hasMeans = packing.pixels && fields.MEAN_FORMAT === MeanFormat.perChannel;
  const means = [fields.MEAN_RY, fields.MEAN_GU, fields.MEAN_BV, fields.MEAN_AX].slice(0, size.channels);
  const offsets = hasMeans ? means : [fields.CVT_OFFSET];
  const converters = offsets.map((offset) => ({ offset, scale: fields.CVT_SCALE, shift: fields.CVT_TRUNCATE }));
  const isUnsigned = packing.pixels && !fields.PIXEL_SIGN_OVERRIDE;
  const converted = data.map((x, i) => convert(isUnsigned ? x & 0xff : x, converters[i % converters.length], 8));
  return { ...size, data: converted };
}

function fetchFeatures({ spec, traffic }: Context, cdma: Settings<'CDMA'>, size: CubeSize): Int8Array {
  const stream = locateCube(spec, cdma, { ...INPUT_PLANES[0], surfaceStride: 'SURF_STRIDE' }, size);
  const padded = traffic.readCube(stream, size);
  const data = new Int8Array(volumeOf(size));
  const from = { data: padded.data, first: 0, pitch: padded.channels };
  copyRuns(from, { data, first: 0, pitch: size.channels }, size.width * size.height, size.channels);
  return data;
}

function fetchPixels({ spec, traffic }: Context, cdma: Settings<'CDMA'>, size: CubeSize): Int8Array {
  const { PIXEL_FORMAT, PIXEL_X_OFFSET } = cdma.fields;
  const format = Object.values<PixelFormat>(PIXEL_FORMATS).find(
    ({ code, precision }) => code === PIXEL_FORMAT && precision === 'int8',
  );
  check(format !== undefined, 'this spec has only the pixel formats with 8-bit components', cdma.cite('PIXEL_FORMAT'));
  checkAbsent('block-linear pixels', cdma.cite('PIXEL_MAPPING'));
  const channels = format.planes.flat().length;
  cdma.check(channels === size.channels, `this format has ${channels} channels`, 'PIXEL_FORMAT', 'DATAIN_CHANNEL');
  const pixelsInAtom = spec.atomBytes / format.planes[0].length;
  cdma.check(
    PIXEL_X_OFFSET < pixelsInAtom,
    `this must be below the ${pixelsInAtom} pixels of an atom`,
    'PIXEL_X_OFFSET',
  );

  const data = new Int8Array(volumeOf(size));
  for (const [index, plane] of format.planes.entries()) {
    const skip = (PIXEL_X_OFFSET * plane.length) % spec.atomBytes;
    const shape = { lineBytes: size.width * plane.length, lines: size.height, skip };
    const bytes = traffic.read(locate(spec, cdma, INPUT_PLANES[index], shape));
    for (const [byte, channel] of plane.entries()) {
      const from = { data: bytes, first: byte, pitch: plane.length };
      copyRuns(from, { data, first: channel, pitch: channels }, size.width * size.height, 1);
    }
  }
  return data;
}

export function fetchWeights({ spec, traffic }: Context, cdma: Settings<'CDMA'>, shape: ConvolutionShape): Kernels {
  const { kernels, packing } = shape;
  const data = new Int8Array(kernels.count * volumeOf(kernels));
  const fields = { ramType: 'WEIGHT_RAM_TYPE', low: 'WEIGHT_ADDR_LOW', high: 'WEIGHT_ADDR_HIGH' } as const;
  const packed = traffic.read(locate(spec, cdma, fields, { lineBytes: data.length }));
  let at = 0;
  forEachWeightRun(spec, kernels, packing, (index, length) => {
    for (let i = 0; i < length; i++) data[index + i] = packed[at++];
  });
  return { ...kernels, data };
}

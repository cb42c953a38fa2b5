/** Random inputs for convolutions: features, batches of them or pixels, and their converters. */

import { CONVERTED_BITS, convertAll } from '../../model/arithmetic.js';
import { volumeOf } from '../../operations.js';
import type { CubeSize, Tensor } from '../../operations.js';
import { asElements, joinElements } from '../../precisions.js';
import type { PrecisionName } from '../../precisions.js';
import { PIXEL_FORMATS, pixelBytes } from '../../registers/index.js';
import type { PixelFormat, PixelFormatName } from '../../registers/index.js';
import type { ConvolutionLayer, Cube, Image, Pixels } from '../layers.js';
import { Spread, fitConverter, toSigned } from './calibration.js';
import type { Choices } from './choices.js';
import { drawHalves, drawNanToZero } from './floats.js';
import { crop } from './sketch.js';
import type { Known, Sketch } from './sketch.js';

/** An input in memory, one for each batch, and its values as the buffer will hold them. */
export interface Source extends Pick<ConvolutionLayer, 'inputConverter' | 'inputNanToZero'> {
  readonly inputs: readonly (Cube | Image)[];
  /** Its data holds one batch after another. */
  readonly tensor: Tensor;
}

export interface SourceOptions {
  readonly precision: PrecisionName;
  readonly batches: number;
  /** An earlier result, a format for new pixels, or else nothing for new features. */
  readonly from?: Known | PixelFormatName;
}

export function drawSource(sketch: Sketch, choices: Choices, size: CubeSize, options: SourceOptions): Source {
  const { precision, from } = options;
  const pixels = typeof from === 'string';
  const { inputs, values } = pixels
    ? loadPixels(sketch, choices, size, from)
    : loadFeatures(sketch, choices, size, options);
  const converts = choices.chance('converts', pixels ? 0.75 : 0.25) || inputs[0].precision !== precision;
  const random = choices.random('converter');
  if (!converts || inputs[0].precision === 'fp16') {
    const { tensor, nanToZero } = drawNanToZero(choices, { ...size, data: asElements(precision, values) });
    const ignored = { offset: random.int(-99, 99), scale: random.int(-99, 99), shift: random.int(0, 63) };
    return { inputs, tensor, inputNanToZero: nanToZero, inputConverter: converts ? ignored : undefined };
  }

  const bits = precision === 'fp16' ? choices.int('convertedBits', 8, CONVERTED_BITS.fp16) : CONVERTED_BITS[precision];
  const converter = fitConverter(random, new Spread(values), { bits: bits + 0.2, offsetBits: 16 });
  const means =
    pixels && choices.chance('means', 0.5)
      ? Array.from({ length: size.channels }, () => toSigned(converter.offset + random.int(-40, 40), 16))
      : undefined;
  const converters = (means ?? [converter.offset]).map((offset) => ({ ...converter, offset }));
  const { output } = convertAll({ ...size, data: values }, converters, precision);
  return { inputs, tensor: output, inputConverter: { ...converter, means } };
}

type Loaded = { inputs: (Cube | Image)[]; values: Pixels };

function loadFeatures(
  sketch: Sketch,
  choices: Choices,
  size: CubeSize,
  { precision, batches, from }: SourceOptions,
): Loaded {
  if (batches === 1) {
    const { cube, tensor } = typeof from === 'object' ? crop(from, size) : sketch.load(choices, size, { precision });
    return { inputs: [cube], values: tensor.data };
  }
  const tensors = Array.from({ length: batches }, (_, i) =>
    sketch.noise(choices.within(`batch ${i}`), size, precision),
  );
  const inputs = sketch.program.loadBatch(tensors, sketch.place(choices.within('place'), size, { precision, batches }));
  return { inputs, values: joinElements(tensors.map(({ data }) => data)) };
}

function loadPixels(sketch: Sketch, choices: Choices, size: CubeSize, format: PixelFormatName): Loaded {
  const layout: PixelFormat = PIXEL_FORMATS[format];
  const [signed, unsigned] = layout.precision === 'int8' ? [Int8Array, Uint8Array] : [Int16Array, Uint16Array];
  const bytes = choices.random('values').bytes(volumeOf(size) * signed.BYTES_PER_ELEMENT);
  const words =
    layout.precision === 'fp16'
      ? drawHalves(choices.within('values'), volumeOf(size), 1)
      : new (choices.chance('signed', 0.3) ? signed : unsigned)(bytes.buffer as ArrayBuffer);
  // A packed component is read as the top of a word.
  const dropped = (i: number): number => (!layout.packedBits ? 0 : i % 4 === 3 ? 14 : 6);
  const data = words.map((word, i) => word >> dropped(i));
  const xOffset = choices.int('xOffset', 0, sketch.spec.atomBytes / pixelBytes(layout, 0) - 1);
  const placement = sketch.place(choices.within('place'), size);
  const image = sketch.program.loadImage({ ...size, data }, { ...placement, format, xOffset });
  return { inputs: [image], values: data.map((x, i) => x << dropped(i)) };
}

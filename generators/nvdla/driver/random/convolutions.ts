/** Random convolutions, alone or in a series that shares the buffer's contents. */

import { convert } from '../../model/arithmetic.js';
import { convolve } from '../../model/convolve.js';
import { volumeOf } from '../../operations.js';
import type { CubeSize, Kernels, Tensor } from '../../operations.js';
import { PIXEL_FORMATS, pixelFormatsOf } from '../../registers/index.js';
import type { PixelFormatName } from '../../registers/index.js';
import type { ConvolutionLayer, Cube, Image } from '../layers.js';
import { sliceRows } from '../slices.js';
import { Spread, fitConverter } from './calibration.js';
import type { Choices } from './choices.js';
import { drawShape, fittedToBuffer } from './convolution-shapes.js';
import type { Shape } from './convolution-shapes.js';
import { drawPointLayer } from './points.js';
import { crop, cropTensor } from './sketch.js';
import type { Known, Sketch } from './sketch.js';

export interface ConvolutionOptions {
  readonly cycles: number;
  readonly pools?: boolean;
  /** An earlier result, or else the kind of new input to load. */
  readonly input: Known | 'features' | 'pixels';
  /** More than one makes a series, on new input. */
  readonly layers?: number;
}

/** An input in memory, and its values after the input converter. */
interface Source {
  readonly input: Cube | Image;
  readonly tensor: Tensor;
  readonly inputConverter?: ConvolutionLayer['inputConverter'];
}

/** Each layer of a series works on a band of rows: the same as the layer before, or one further down. */
export function addConvolutions(sketch: Sketch, choices: Choices, options: ConvolutionOptions): void {
  const { spec } = sketch;
  const { input, pools, layers = 1 } = options;
  const cycles = options.cycles / layers;
  const format =
    input === 'pixels'
      ? choices.pick('format', pixelFormatsOf({ ...sketch.spec, int16: false, fp16: false }))
      : undefined;
  const pixels = format !== undefined;
  const drawn =
    typeof input === 'object'
      ? input.cube
      : sketch.drawSize(choices.within('size'), cycles / choices.size('depth', 1, 12));
  const band = fittedToBuffer(
    spec,
    pixels ? { ...drawn, channels: PIXEL_FORMATS[format].planes.flat().length } : drawn,
    pixels,
  );
  const series = choices.within('series');
  const keepsWeights = series.chance('keepsWeights', layers > 1 ? 0.6 : 0.1);
  const shape = drawShape(spec, choices.within('shape'), band, { pixels, cycles, keepsWeights });

  const moves = Array.from({ length: layers }, (_, i) =>
    series.chance(`${i}/moves`, 0.65)
      ? series.int(`${i}/rows`, 1, Math.min(band.height, 4096, (8192 - band.height) / layers))
      : 0,
  ).map((rows) => (band.height + layers > 8192 ? 0 : rows));
  const height = band.height + moves.slice(0, -1).reduce((sum, rows) => sum + rows, 0);
  const source = drawSource(
    sketch,
    choices.within('input'),
    { ...band, height },
    format ?? (typeof input === 'object' ? input : undefined),
  );

  let [top, keptKernels] = [0, undefined as Kernels | undefined];
  for (const [i, move] of moves.entries()) {
    const step = series.within(String(i));
    // The first layer of a program has nothing to reuse, so there the bits must do no harm.
    const reuseChance = i > 0 ? 0.8 : sketch.results.length === 0 ? 0.1 : 0;
    const mayReuse = i > 0 || sketch.results.length === 0;
    const reuse = {
      rows: mayReuse && step.chance('reusesRows', reuseChance),
      weights: mayReuse && step.chance('reusesWeights', reuseChance),
    };
    const kernels = (reuse.weights && keptKernels) || drawKernels(step, shape);
    const keep = {
      rows: step.chance('keepsRows', i < layers - 1 ? 0.85 : 0.15) ? band.height - move : 0,
      weights: keepsWeights && step.chance('keepsWeights', 0.85),
    };
    const canGrow = i > 0 && shape.banks.data + shape.banks.weights < spec.bufferBanks;
    const grown = canGrow && step.chance('splitsAnew', 0.12) && step.pick('grown', ['data', 'weights'] as const);
    const banks = grown ? { ...shape.banks, [grown]: shape.banks[grown] + 1 } : shape.banks;
    const rows = {
      ...source,
      input: sliceRows(source.input, top, band.height),
      tensor: cropTensor(source.tensor, band, top),
    };
    addLayer(sketch, choices.within(`layer ${i}`), rows, { ...shape, banks }, { kernels, keep, reuse, pools });
    [top, keptKernels] = [top + move, keep.weights ? kernels : undefined];
  }
}

function drawKernels(choices: Choices, { kernels }: Shape): Kernels {
  return { ...kernels, data: new Int8Array(choices.random('weights').bytes(kernels.count * volumeOf(kernels)).buffer) };
}

function addLayer(
  sketch: Sketch,
  choices: Choices,
  { input, tensor, inputConverter }: Source,
  { window, lineExtension, banks, spareEntries, padTo128 }: Shape,
  { pools, ...buffering }: Pick<ConvolutionLayer, 'kernels' | 'keep' | 'reuse'> & { pools?: boolean },
): void {
  const mostShift = choices.chance('anyShift', 0.03) ? 31 : 6 + Math.log2(volumeOf(buffering.kernels)) / 2;
  const sumShift = choices.chance('shiftsSums', 0.5) ? choices.int('sumShift', 1, mostShift) : 0;
  const { output: sums } = convolve(tensor, buffering.kernels, window, { shift: sumShift });
  const { layer, result } = drawPointLayer(sketch, choices, sums, { pools });
  const weightPlacement = { ...sketch.place(choices.within('weights')), padTo128 };
  const convolution = {
    ...window,
    ...buffering,
    inputConverter,
    lineExtension,
    sumShift,
    banks,
    spareEntries,
    weightPlacement,
  };
  sketch.record(sketch.program.convolve(input, { ...layer, ...convolution }), result);
}

/** `from` is an earlier result, a format for new pixels, or else nothing for new features. */
function drawSource(sketch: Sketch, choices: Choices, size: CubeSize, from?: Known | PixelFormatName): Source {
  const { input, values } =
    typeof from === 'string' ? loadPixels(sketch, choices, size, from) : loadFeatures(sketch, choices, size, from);
  if (!choices.chance('converts', typeof from === 'string' ? 0.75 : 0.25))
    return { input, tensor: { ...size, data: new Int8Array(values) } };

  const random = choices.random('converter');
  const converter = fitConverter(random, new Spread(values), { bits: 8.2, offsetBits: 16 });
  const hasMeans = typeof from === 'string' && choices.chance('means', 0.5);
  const means = hasMeans
    ? Array.from({ length: size.channels }, () => converter.offset + random.int(-40, 40))
    : undefined;
  const converters = (means ?? [converter.offset]).map((offset) => ({ ...converter, offset }));
  const data = new Int8Array(values.length).map((_, i) => convert(values[i], converters[i % converters.length], 8));
  return { input, tensor: { ...size, data }, inputConverter: { ...converter, means } };
}

type Loaded = { input: Cube | Image; values: Int8Array | Uint8Array };

function loadFeatures(sketch: Sketch, choices: Choices, size: CubeSize, earlier?: Known): Loaded {
  const { cube, tensor } = earlier ? crop(earlier, size) : sketch.load(choices, size);
  return { input: cube, values: tensor.data };
}

function loadPixels(sketch: Sketch, choices: Choices, size: CubeSize, format: PixelFormatName): Loaded {
  const bytes = choices.random('values').bytes(volumeOf(size));
  const data = choices.chance('signed', 0.3) ? new Int8Array(bytes.buffer) : bytes;
  const xOffset = choices.int('xOffset', 0, sketch.spec.atomBytes / PIXEL_FORMATS[format].planes[0].length - 1);
  const placement = sketch.place(choices.within('place'), size);
  return { input: sketch.program.loadImage({ ...size, data }, { ...placement, format, xOffset }), values: data };
}

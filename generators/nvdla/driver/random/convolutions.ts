/** Random convolutions, alone or in a series that shares the buffer's contents. */

import { stack, sumProducts } from '../../model/convolution.js';
import { volumeOf } from '../../operations.js';
import type { Kernels, Tensor } from '../../operations.js';
import { asElements, bytesIn, precisionOf, precisionsOf } from '../../precisions.js';
import type { Elements } from '../../precisions.js';
import { PIXEL_FORMATS, pixelFormatsOf } from '../../registers/index.js';
import { fewestBanks } from '../banks.js';
import { planConvolution } from '../convolution-plan.js';
import type { ConvolutionLayer, Cube } from '../layers.js';
import { sliceRows } from '../slices.js';
import { packWeights, sizesOf } from '../weights.js';
import { Spread } from './calibration.js';
import type { Choices } from './choices.js';
import { drawSource } from './convolution-inputs.js';
import type { Source } from './convolution-inputs.js';
import { drawShape, fittedToBuffer } from './convolution-shapes.js';
import type { Shape, ShapeOptions } from './convolution-shapes.js';
import { drawHalves, measureFloats, withoutNans } from './floats.js';
import { drawPointLayer } from './points.js';
import { cropTensor } from './sketch.js';
import type { Known, Sketch } from './sketch.js';
import { drawWinogradShape } from './winograd-shapes.js';

export interface ConvolutionOptions {
  readonly cycles: number;
  readonly pools?: boolean;
  /** An earlier result, or else the kind of new input to load. */
  readonly input: Known | 'features' | 'pixels' | 'batch' | 'winograd';
  /** More than one makes a series, on new input. */
  readonly layers?: number;
}

/** The golden model takes far longer over an fp16 product than over an integer one. */
const MOST_FLOAT_PRODUCTS = 2 ** 20;

/** Each layer of a series works on a band of rows: the same as the layer before, or one further down. */
export function addConvolutions(
  sketch: Sketch,
  choices: Choices,
  { input, pools, layers = 1, ...rest }: ConvolutionOptions,
): void {
  const { spec } = sketch;
  const earlier = typeof input === 'object' ? input : undefined;
  const format = input === 'pixels' ? choices.pick('format', pixelFormatsOf(spec)) : undefined;
  const isFloatImage = format && PIXEL_FORMATS[format].precision === 'fp16';
  const precision = earlier?.cube.precision ?? (isFloatImage ? 'fp16' : choices.pick('precision', precisionsOf(spec)));
  const mostCycles = precision === 'fp16' ? (2 * MOST_FLOAT_PRODUCTS) / spec.macChannels / spec.macKernels : Infinity;
  const batches = input === 'batch' ? choices.size('batches', 2, 32) : 1;
  const series = choices.within('series');
  const options: ShapeOptions = {
    ...{ precision, batches, pixels: format !== undefined, winograd: input === 'winograd' },
    compress: spec.weightCompression && choices.chance('compress', 0.4),
    cycles: Math.min(rest.cycles / layers, mostCycles) / batches,
    keepsWeights: series.chance('keepsWeights', layers > 1 ? 0.6 : 0.1),
  };
  const drawDirect = (): ReturnType<typeof drawWinogradShape> => {
    const drawn =
      earlier?.cube ??
      sketch.drawSize(choices.within('size'), options.cycles / choices.size('depth', 1, 12), precision);
    const channels = format ? PIXEL_FORMATS[format].planes.flat().length : drawn.channels;
    const fitted = fittedToBuffer(spec, { ...drawn, channels }, options);
    return { input: fitted, shape: drawShape(spec, choices.within('shape'), fitted, options) };
  };
  const { input: band, shape } = options.winograd
    ? drawWinogradShape(spec, choices.within('shape'), options)
    : drawDirect();

  const sharesRows = !options.winograd && batches === 1;
  const moves = Array.from({ length: layers }, (_, i) =>
    sharesRows && series.chance(`${i}/moves`, 0.65)
      ? series.int(`${i}/rows`, 1, Math.min(band.height, 4096, (8192 - band.height) / layers))
      : 0,
  ).map((rows) => (band.height + layers > 8192 ? 0 : rows));
  const height = band.height + moves.slice(0, -1).reduce((sum, rows) => sum + rows, 0);
  const source = drawSource(
    sketch,
    choices.within('input'),
    { ...band, height },
    { precision, batches, from: format ?? earlier },
  );
  const inputShift = options.winograd ? choices.int('inputShift', 0, 3) : 0;

  let [top, keptKernels] = [0, undefined as Kernels | undefined];
  for (const [i, move] of moves.entries()) {
    const step = series.within(String(i));
    // The first layer of a program has nothing to reuse, so there the bits must do no harm.
    const reuseChance = i > 0 ? 0.8 : sketch.results.length === 0 ? 0.1 : 0;
    const mayReuse = i > 0 || sketch.results.length === 0;
    const reuse = {
      rows: sharesRows && mayReuse && step.chance('reusesRows', reuseChance),
      weights: mayReuse && step.chance('reusesWeights', reuseChance),
    };
    const kernels = (reuse.weights && keptKernels) || drawKernels(step, shape, source.tensor, options);
    const keep = {
      rows: sharesRows && step.chance('keepsRows', i < layers - 1 ? 0.85 : 0.15) ? band.height - move : 0,
      weights: options.keepsWeights && step.chance('keepsWeights', 0.85),
    };
    const canGrow = i > 0 && shape.banks.data + shape.banks.weights + Number(options.compress) < spec.bufferBanks;
    const grown = canGrow && step.chance('splitsAnew', 0.12) && step.pick('grown', ['data', 'weights'] as const);
    const banks = grown ? { ...shape.banks, [grown]: shape.banks[grown] + 1 } : shape.banks;
    const rows = sharesRows
      ? {
          ...source,
          inputs: [sliceRows(source.inputs[0], top, band.height)],
          tensor: cropTensor(source.tensor, band, top),
        }
      : source;
    const modes = { compress: options.compress, winograd: options.winograd && { inputShift } };
    const isTight = options.compress && layers === 1 && step.chance('tightBanks', 0.6);
    addLayer(
      sketch,
      choices.within(`layer ${i}`),
      rows,
      { ...shape, banks },
      { ...modes, kernels, keep, reuse, pools, isTight },
    );
    [top, keptKernels] = [top + move, keep.weights ? kernels : undefined];
  }
}

function drawKernels(choices: Choices, { kernels }: Shape, input: Tensor, options: ShapeOptions): Kernels {
  const { precision, winograd, compress } = options;
  const [random, count] = [choices.random('weights'), kernels.count * volumeOf(kernels)];
  let data: Elements;
  if (precision === 'fp16') {
    const gain = 2 ** choices.int('gain', 0, 8) / Math.sqrt(volumeOf(kernels)) / measureFloats(input.data).magnitude;
    data = drawHalves(choices.within('weights'), count, Math.min(gain, 2 ** 10));
  } else {
    // Winograd's transform adds up nine weights.
    const divisor = (winograd ? 9 : 1) * (precision === 'int16' ? 2 ** choices.size('spareBits', 0, 10) : 1);
    data = asElements(precision, random.bytes(count * bytesIn(precision))).map((weight) => weight / divisor);
  }
  if (!compress) return { ...kernels, data };

  // Runs of zeros make whole cycles, or groups, that have no weights.
  const share = choices.pick('zeros', [0.5, 0, 0.1, 0.3, 0.7, 0.9]);
  const run = choices.chance('zeroRuns', 0.4) ? choices.size('zeroRun', 1, count / 4) : 1;
  for (let i = run; i < count; i += run) if (random.chance(share)) data.fill(0, i, i + run);
  return { ...kernels, data };
}

/** A shift that mostly lets the sums fit 32 bits, and leaves enough of them. */
function drawSumShift(choices: Choices, kernels: Kernels, winograd: boolean): number {
  const growth = Math.log2(volumeOf(kernels)) / 2;
  const weightBits = precisionOf(kernels.data) === 'int16' ? new Spread(kernels.data).bits : 0;
  const least = Math.max(0, Math.round(weightBits + growth - 17));
  const most = choices.chance('anyShift', 0.03) ? 31 : 6 + growth + weightBits / 2;
  return Math.min(
    least + (choices.chance('shiftsSums', 0.5) ? choices.int('sumShift', 1, most) : 0),
    winograd ? 29 : 31,
  );
}

type LayerOptions = Pick<ConvolutionLayer, 'kernels' | 'keep' | 'reuse' | 'compress' | 'winograd'> & {
  pools?: boolean;
  /** Gives compressed weights the fewest banks that hold them. */
  isTight: boolean;
};

function addLayer(
  sketch: Sketch,
  choices: Choices,
  { inputs, tensor, ...conversion }: Source,
  { window, lineExtension, banks, spareEntries, padTo128 }: Shape,
  { pools, isTight, ...options }: LayerOptions,
): void {
  const { spec, program } = sketch;
  const sumShift = drawSumShift(choices, options.kernels, Boolean(options.winograd));
  const convolution = { ...window, ...options, ...conversion, lineExtension, sumShift, spareEntries };
  const plan = planConvolution(inputs[0], convolution);
  const kernels = conversion.inputNanToZero ? { ...plan.kernels, data: withoutNans(plan.kernels.data) } : plan.kernels;
  const sums = inputs.map((_, batch) => {
    const input = batchOf(tensor, batch);
    return sumProducts(spec, input, kernels, plan.window, { ...plan, channels: kernels.count }).output;
  });
  const cube = { ...plan.output, data: stack(sums).data };
  const { layer, result } = drawPointLayer(sketch, choices, cube, { precision: plan.packing.precision, pools });

  const weightPlacement = { ...sketch.place(choices.within('weights')), padTo128 };
  const packed = isTight && packWeights(spec, plan.kernels, plan.packing, { ...options, weightPlacement });
  const weights = packed
    ? fewestBanks(spec, { entries: 0, ...sizesOf(packed), keepsWeights: !!options.keep?.weights }).weights
    : banks.weights;
  const whole = { ...layer, ...convolution, weightPlacement, banks: { ...banks, weights } };
  const outputs =
    inputs.length > 1 ? program.convolveBatch(inputs as Cube[], whole) : [program.convolve(inputs[0], whole)];
  for (const [batch, output] of outputs.entries()) sketch.record(output, batchOf(result, batch));
}

function batchOf(tensor: Tensor, batch: number): Tensor {
  return { ...tensor, data: tensor.data.subarray(batch * volumeOf(tensor), (batch + 1) * volumeOf(tensor)) };
}

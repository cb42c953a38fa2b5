/** The convolution pipeline, from CDMA to CACC. */

import { roundUp } from '../layouts.js';
import type { WeightPacking } from '../layouts.js';
import type { Kernels, Tensor, Window } from '../operations.js';
import type { NvdlaSpec } from '../parameters.js';
import { channelsInAtom } from '../precisions.js';
import type { Context } from './context.js';
import { checkedShape } from './convolution-checks.js';
import type { ConvolutionUnits } from './convolution-checks.js';
import { fetchInputs } from './convolution-fetch.js';
import { fetchWeights } from './convolution-weights.js';
import { convolve } from './convolve.js';
import type { Convolved } from './convolve.js';
import { convolveFloats } from './float-convolve.js';
import { agreedFeature, agreedPrecision, checkEqual } from './settings.js';
import type { Settings } from './settings.js';
import { convolveTiles } from './winograd.js';

/** What CACC hands to SDP, in whole atoms. Each batch lies below the one before. */
export function runConvolution(context: Context, units: ConvolutionUnits, sdp: Settings<'SDP'>): Tensor<Int32Array> {
  const { spec } = context;
  const { cdma, csc, cacc } = units;
  const shape = checkedShape(spec, units);
  for (const size of ['WIDTH', 'HEIGHT', 'CHANNEL'] as const) {
    checkEqual("the output's size", cacc.cite(`DATAOUT_${size}`), sdp.cite(size));
  }
  agreedPrecision(spec, cacc.cite('PROC_PRECISION'), sdp.cite('PROC_PRECISION'));
  agreedFeature(spec.winograd, 'Winograd mode', cacc.cite('CONV_MODE'), sdp.cite('WINOGRAD'));
  agreedFeature(spec.batches, 'batches', cacc.cite('BATCHES'), sdp.cite('BATCH_NUMBER'));

  const { inputs, kernels } = context.buffer.exchange(units, shape, {
    inputs: () => fetchInputs(context, cdma, shape),
    weights: () => fetchWeights(context, cdma, shape),
  });
  const options = {
    packing: shape.packing,
    inputShift: csc.fields.PRA_TRUNCATE,
    shift: cacc.fields.CLIP_TRUNCATE,
    channels: roundUp(kernels.count, channelsInAtom(spec, shape.packing.precision)),
  };
  const batches = inputs.map((input) => sumProducts(spec, input, kernels, shape.window, options));
  cacc.results.SAT_COUNT = batches.reduce((sum, { saturated }) => sum + saturated, 0);
  return stack(batches.map(({ output }) => output));
}

/** Any kind of convolution. In fp16, the pad value and the sums are bits. */
export function sumProducts(
  spec: NvdlaSpec,
  input: Tensor,
  kernels: Kernels,
  window: Window,
  options: { packing: WeightPacking; inputShift: number; shift: number; channels: number },
): Convolved {
  const { winograd, precision } = options.packing;
  if (spec.winograd && winograd) return convolveTiles(spec, input, kernels, window, options);
  if (spec.fp16 && precision === 'fp16') return convolveFloats(spec, input, kernels, window, options);
  return convolve(input, kernels, window, options);
}

/** Cubes of one size, each below the one before. */
export function stack(cubes: readonly Tensor<Int32Array>[]): Tensor<Int32Array> {
  const [first] = cubes;
  if (cubes.length === 1) return first;
  const data = new Int32Array(cubes.length * first.data.length);
  for (const [i, cube] of cubes.entries()) data.set(cube.data, i * first.data.length);
  return { ...first, height: cubes.length * first.height, data };
}

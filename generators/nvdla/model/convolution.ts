/** The convolution pipeline, from CDMA to CACC. */

import { roundUp } from '../layouts.js';
import type { Tensor } from '../operations.js';
import type { Context } from './context.js';
import { checkedShape } from './convolution-checks.js';
import type { ConvolutionUnits } from './convolution-checks.js';
import { fetchInput, fetchWeights } from './convolution-fetch.js';
import { convolve } from './convolve.js';
import { checkEqual } from './settings.js';
import type { Settings } from './settings.js';

/** What CACC hands to SDP, in whole atoms. */
export function runConvolution(context: Context, units: ConvolutionUnits, sdp: Settings<'SDP'>): Tensor<Int32Array> {
  const { cdma, cacc } = units;
  const shape = checkedShape(context.spec, units);
  for (const size of ['WIDTH', 'HEIGHT', 'CHANNEL'] as const) {
    checkEqual("the output's size", cacc.cite(`DATAOUT_${size}`), sdp.cite(size));
  }
  const { input, kernels } = context.buffer.exchange(units, shape, {
    input: () => fetchInput(context, cdma, shape),
    weights: () => fetchWeights(context, cdma, shape),
  });
  const channels = roundUp(kernels.count, context.spec.atomBytes);
  const { output, saturated } = convolve(input, kernels, shape.window, { shift: cacc.fields.CLIP_TRUNCATE, channels });
  cacc.results.SAT_COUNT = saturated;
  return output;
}

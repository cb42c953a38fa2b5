/** CDMA's read of the weights, and the checks on their size, which for compressed weights only the mask tells. */

import { forEachWeightRun, heldBytes, kernelsInGroup, roundUp } from '../layouts.js';
import { volumeOf } from '../operations.js';
import type { Kernels } from '../operations.js';
import { bankBytes, entryBytes } from '../parameters.js';
import type { NvdlaSpec } from '../parameters.js';
import { asElements, bytesIn, newElements } from '../precisions.js';
import type { Elements } from '../precisions.js';
import type { Context } from './context.js';
import type { ConvolutionShape } from './convolution-checks.js';
import { screen } from './float.js';
import type { Settings } from './settings.js';
import { locate } from './streams.js';

export function fetchWeights(context: Context, cdma: Settings<'CDMA'>, shape: ConvolutionShape): Kernels {
  const { spec } = context;
  const { kernels, packing } = shape;
  const stored = readStored(context, cdma, shape);
  const data = newElements(packing.precision, kernels.count * volumeOf(kernels));
  let at = 0;
  forEachWeightRun(spec, kernels, packing, (index, length) => {
    for (let i = 0; i < length; i++) data[index + i] = stored[at++];
  });
  return { ...kernels, data };
}

/** Every weight, in the order of memory. */
function readStored(context: Context, cdma: Settings<'CDMA'>, shape: ConvolutionShape): Elements {
  const { kernels, packing, isCompressed } = shape;
  const count = kernels.count * volumeOf(kernels);
  const inGroup = Math.min(count, kernelsInGroup(context.spec, packing.precision) * volumeOf(kernels));
  if (context.spec.weightCompression && isCompressed) return expand(context, cdma, shape, { count, inGroup });
  return readWeights(context, cdma, shape, { count, inGroup });
}

/** How many weights there are in all, and in the largest kernel group. */
type Counts = Record<'count' | 'inGroup', number>;

function readWeights(context: Context, cdma: Settings<'CDMA'>, shape: ConvolutionShape, counts: Counts): Elements {
  const { spec } = context;
  const { precision } = shape.packing;
  const { WEIGHT_BYTES, WEIGHT_BANK, SKIP_WEIGHT_RLS, NAN_TO_ZERO } = cdma.fields;
  const used = counts.count * bytesIn(precision);
  checkRounding(spec, cdma, 'WEIGHT_BYTES', shape.isCompressed ? 'the marked weights' : 'all kernels', used);
  const bytes = heldBytes(spec, WEIGHT_BYTES, counts.inGroup * bytesIn(precision), SKIP_WEIGHT_RLS);
  const banks = Math.ceil(bytes / bankBytes(spec));
  const held = SKIP_WEIGHT_RLS ? 'to keep all the weights' : 'to hold a group of kernels';
  const rule = `too few weight banks: ${bytes} bytes, ${held}, need ${banks}, not ${WEIGHT_BANK + 1}`;
  cdma.check(WEIGHT_BANK + 1 >= banks, rule, 'WEIGHT_BANK', 'WEIGHT_BYTES', 'SKIP_WEIGHT_RLS');

  // The counters see what follows the last weight, too.
  const weights = asElements(precision, readRun(context, cdma, 'WEIGHT', precision === 'fp16' ? WEIGHT_BYTES : used));
  if (spec.fp16 && weights instanceof Uint16Array) {
    const { nans, infinities } = screen(weights, NAN_TO_ZERO);
    Object.assign(cdma.results, { NAN_WEIGHT_NUM: nans, INF_WEIGHT_NUM: infinities });
  }
  return weights;
}

function expand(
  context: Context,
  cdma: Settings<'CDMA'>,
  shape: ConvolutionShape,
  { count, inGroup }: Counts,
): Elements {
  const { spec } = context;
  const { WMB_BYTES, SKIP_WEIGHT_RLS } = cdma.fields;
  checkRounding(spec, cdma, 'WMB_BYTES', 'the mask', Math.ceil(count / 8));
  const held = heldBytes(spec, WMB_BYTES, Math.ceil(inGroup / 8), SKIP_WEIGHT_RLS);
  const rule = `the mask needs ${held} bytes of the buffer, and has one bank of ${bankBytes(spec)}`;
  cdma.check(held <= bankBytes(spec), rule, 'WMB_BYTES', 'SKIP_WEIGHT_RLS');

  const mask = readRun(context, cdma, 'WMB', Math.ceil(count / 8));
  const isMarked = (i: number): number => (mask[i >> 3] >> (i & 7)) & 1;
  const groups = Array<number>(Math.ceil(count / inGroup)).fill(0);
  for (let i = 0; i < count; i++) groups[Math.floor(i / inGroup)] += isMarked(i);
  const marked = { count: groups.reduce((sum, each) => sum + each), inGroup: Math.max(...groups) };
  cdma.check(marked.count > 0, 'the mask must mark at least one weight', 'WMB_ADDR_LOW');
  const packed = readWeights(context, cdma, shape, marked);
  let at = 0;
  return newElements(shape.packing.precision, count).map((_, i) => (isMarked(i) ? packed[at++] : 0));
}

function checkRounding(
  spec: NvdlaSpec,
  cdma: Settings<'CDMA'>,
  field: 'WEIGHT_BYTES' | 'WMB_BYTES',
  what: string,
  bytes: number,
): void {
  const [given, entry] = [cdma.fields[field], entryBytes(spec)];
  const least = roundUp(bytes, entry);
  cdma.check(
    given % entry === 0 && given >= least && given <= roundUp(least, 128),
    `this must be the size of ${what}, rounded up to a multiple of ${entry} (${least}) or of 128`,
    field,
  );
}

function readRun(
  { spec, traffic }: Context,
  cdma: Settings<'CDMA'>,
  name: 'WEIGHT' | 'WMB',
  lineBytes: number,
): Int8Array {
  const fields = { ramType: 'WEIGHT_RAM_TYPE', low: `${name}_ADDR_LOW`, high: `${name}_ADDR_HIGH` } as const;
  return traffic.read(locate(spec, cdma, fields, { lineBytes }));
}

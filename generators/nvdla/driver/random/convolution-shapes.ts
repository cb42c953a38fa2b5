/** Random kernels, windows and bank splits that suit a given input, the spec's buffer and a budget of cycles. */

import { FP16, decodeFloat } from '../../floats.js';
import { kernelsInGroup, ringMargin, roundUp, rowEntries } from '../../layouts.js';
import type { WeightPacking } from '../../layouts.js';
import { convolvedSize, volumeOf } from '../../operations.js';
import type { CubeSize, KernelShape, Window } from '../../operations.js';
import { bankBytes, bankEntries, entryBytes } from '../../parameters.js';
import type { NvdlaSpec } from '../../parameters.js';
import { bytesIn } from '../../precisions.js';
import type { PrecisionName } from '../../precisions.js';
import { fewestBanks } from '../banks.js';
import type { Banks } from '../layers.js';
import type { Choices } from './choices.js';

export interface Shape {
  readonly kernels: KernelShape;
  readonly window: Window;
  readonly lineExtension: 1 | 2 | 4;
  readonly banks: Banks;
  readonly spareEntries: number;
  readonly padTo128: boolean;
}

export interface ShapeOptions extends Omit<WeightPacking, 'lineExtension'> {
  readonly batches: number;
  readonly compress: boolean;
  /** For each batch. */
  readonly cycles: number;
  readonly keepsWeights: boolean;
}

const WIDEST_PADDING = { left: 31, right: 63, top: 31, bottom: 63 };
const MOST_ENTRIES_IN_ROW = 2 ** 14;

/** More than weights are ever padded by, or need beyond a group. */
const weightSlack = (spec: NvdlaSpec): number => Math.max(128, ringMargin(spec));

export function usableBanks(spec: NvdlaSpec, { compress }: ShapeOptions): number {
  return spec.bufferBanks - Number(compress);
}

/** The weights that this many banks are sure to hold, and whose mask fits its one bank. */
function weightsIn(spec: NvdlaSpec, banks: number, { precision, compress }: ShapeOptions): number {
  const room = (count: number): number => count * bankBytes(spec) - weightSlack(spec);
  return Math.min(room(banks) / bytesIn(precision), compress ? 8 * room(1) : Infinity);
}

/** A row of every batch. With pixels, whatever padding is drawn later. */
function mostRowEntries(spec: NvdlaSpec, size: CubeSize, options: ShapeOptions): number {
  return options.batches * rowEntries(spec, size, WIDEST_PADDING, options);
}

/** As much of `size` as fits the buffer, beside a small kernel. */
export function fittedToBuffer(spec: NvdlaSpec, size: CubeSize, options: ShapeOptions): CubeSize {
  const { pixels, precision, batches } = options;
  const banks = usableBanks(spec, options);
  const channels = Math.min(size.channels, Math.floor(weightsIn(spec, Math.floor(banks / 2), options) / batches));
  const forKernel = Math.ceil(
    ((pixels ? 16 : 1) * channels * bytesIn(precision) + weightSlack(spec)) / bankBytes(spec),
  );
  const entries = (banks - forKernel) * bankEntries(spec);
  const entriesAt = (width: number): number => mostRowEntries(spec, { width, height: 1, channels }, options);
  let { width } = size;
  while (width > 1 && entriesAt(width) > Math.min(entries, MOST_ENTRIES_IN_ROW)) width--;
  return { width, height: Math.min(size.height, Math.floor(entries / entriesAt(width))), channels };
}

export function drawPadValue(choices: Choices, precision: PrecisionName): number {
  if (!choices.chance('padValue', 0.8)) return 0;
  const [random, limit] = [choices.random('padValues'), 2 ** (8 * bytesIn(precision) - 1)];
  return precision === 'fp16'
    ? random.pick([-1, 1]) * decodeFloat(random.int(0, 0x4400), FP16)
    : random.int(-limit, limit - 1);
}

export function drawShape(spec: NvdlaSpec, choices: Choices, input: CubeSize, options: ShapeOptions): Shape {
  const { macChannels } = spec;
  const { pixels, precision, cycles } = options;
  const { channels } = input;
  const group = kernelsInGroup(spec, precision);
  const dataBanks = Math.ceil((mostRowEntries(spec, input, options) * input.height) / bankEntries(spec));
  const weightRoom = weightsIn(spec, usableBanks(spec, options) - dataBanks, options);

  const extensions = ([1, 2, 4] as const).filter((rows) => rows === 1 || (pixels && rows * channels <= macChannels));
  const lineExtension = choices.pick('lineExtension', extensions);
  const widest = lineExtension > 1 ? macChannels / lineExtension / channels : Infinity;
  const cyclesPerTap =
    input.width * input.height * (pixels ? channels / macChannels : Math.ceil(channels / macChannels));
  // Room for a whole group of kernels is what lets there be several groups.
  const kernelsHeld = choices.chance('fewLargeKernels', 0.15) ? 1 : group;
  const taps = Math.min(
    weightRoom / kernelsHeld / channels,
    2 ** 18 / bytesIn(precision) / channels,
    (2 * cycles) / cyclesPerTap,
  );
  const across = drawAxis(choices.within('across'), input.width, { taps, widest, dilates: !pixels });
  const down = drawAxis(choices.within('down'), input.height, {
    taps: taps / across.kernel,
    widest: Infinity,
    dilates: !pixels,
  });
  const window: Window = {
    stride: { x: across.stride, y: down.stride },
    dilation: { x: across.dilation, y: down.dilation },
    padding: { left: across.before, right: across.after, top: down.before, bottom: down.after },
    padValue: drawPadValue(choices, precision),
  };

  const kernel = { width: across.kernel, height: down.kernel, channels, count: 1 };
  const { width, height } = convolvedSize(input, kernel, window);
  const cyclesPerKernel =
    width * height * (1 + volumeOf(kernel) / Math.min(channels * kernel.width, macChannels) / group) +
    volumeOf(kernel) / 8;
  const storedVolume = volumeOf(kernel);
  return fillBuffer(spec, choices, options, {
    kernel,
    window,
    lineExtension,
    buffered: input,
    storedVolume,
    dataBanks,
    cyclesPerKernel,
  });
}

/** A shape that lacks only its number of kernels and its banks. */
interface Outline extends Pick<Shape, 'window' | 'lineExtension'> {
  readonly kernel: CubeSize;
  /** The input's size in the buffer, and a kernel's weights there. */
  readonly buffered: CubeSize;
  readonly storedVolume: number;
  readonly dataBanks: number;
  readonly cyclesPerKernel: number;
}

export function fillBuffer(spec: NvdlaSpec, choices: Choices, options: ShapeOptions, outline: Outline): Shape {
  const { precision, batches, cycles, keepsWeights } = options;
  const { kernel, window, lineExtension, buffered, storedVolume, dataBanks, cyclesPerKernel } = outline;
  const [banks, group] = [usableBanks(spec, options), kernelsInGroup(spec, precision)];
  const fitting = Math.floor(weightsIn(spec, banks - dataBanks, options) / storedVolume);
  const most = Math.min(
    8192,
    Math.max(group + 2, cycles / cyclesPerKernel),
    keepsWeights || fitting < group ? fitting : Infinity,
  );
  const kernels = { ...kernel, count: choices.int('kernels', 1, most) };

  const padTo128 = choices.chance('padTo128', 0.3);
  const kernelBytes = storedVolume * bytesIn(precision);
  const [entries, rows] = [rowEntries(spec, buffered, window.padding, options), buffered.height * batches];
  const roomInRow = Math.min(Math.floor((dataBanks * bankEntries(spec)) / rows), MOST_ENTRIES_IN_ROW) - entries;
  const spareEntries = choices.chance('looseRows', 0.08) ? choices.size('spareEntries', 0, roomInRow) : 0;
  const fewest = fewestBanks(spec, {
    entries: (entries + spareEntries) * rows,
    weightBytes: roundUp(kernels.count * kernelBytes, Math.max(entryBytes(spec), padTo128 ? 128 : 1)),
    groupBytes: Math.min(kernels.count, group) * kernelBytes,
    keepsWeights,
  });
  const extra = (name: string, spare: number): number =>
    choices.chance(`${name}Roomy`, 0.5) ? choices.int(`${name}Banks`, 0, spare) : 0;
  const data = fewest.data + extra('data', banks - fewest.data - fewest.weights);
  const weights = fewest.weights + extra('weight', banks - data - fewest.weights);
  return { kernels, window, lineExtension, banks: { data, weights }, spareEntries, padTo128 };
}

function drawAxis(
  choices: Choices,
  length: number,
  { taps, widest, dilates }: { taps: number; widest: number; dilates: boolean },
): Record<'kernel' | 'dilation' | 'stride' | 'before' | 'after', number> {
  const kernel = choices.int('kernel', 1, Math.min(choices.chance('large', 0.12) ? 32 : 5, taps, widest, length + 3));
  const mostDilation = kernel > 1 ? (length + 2) / (kernel - 1) : Infinity;
  const dilation =
    dilates && choices.chance('dilated', 0.3) ? choices.size('dilation', 1, Math.min(32, mostDilation)) : 1;
  const stride = choices.chance('strided', 0.4) ? choices.size('stride', 1, Math.min(8, widest)) : 1;
  const extent = (kernel - 1) * dilation + 1;
  const reach = choices.chance('padded', 0.7)
    ? choices.chance('paddedBeyondKernel', 0.06)
      ? Infinity
      : extent - 1
    : 0;
  const room = 8191 + extent - length;
  const before = choices.size('before', 0, Math.min(WIDEST_PADDING.left, reach, room));
  const after = choices.size(
    'after',
    Math.max(0, extent - length - before),
    Math.min(WIDEST_PADDING.right, reach, room - before),
  );
  return { kernel, dilation, stride, before, after };
}

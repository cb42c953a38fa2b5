/** Random kernels, windows and bank splits that suit a given input, the spec's buffer and a budget of cycles. */

import { roundUp, rowEntries as entriesOf } from '../../layouts.js';
import { convolvedSize, volumeOf } from '../../operations.js';
import type { CubeSize, KernelShape, Window } from '../../operations.js';
import { bankBytes } from '../../parameters.js';
import type { NvdlaSpec } from '../../parameters.js';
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

export interface ShapeOptions {
  readonly pixels: boolean;
  readonly cycles: number;
  readonly keepsWeights: boolean;
}

const WIDEST_PADDING = { left: 31, right: 63, top: 31, bottom: 63 };
const MOST_ENTRIES_IN_ROW = 2 ** 14;
/** More than weights are ever padded by, or need beyond a group. */
const WEIGHT_SLACK = 128;

/** With pixels, whatever padding is drawn later. */
function mostRowEntries(spec: NvdlaSpec, size: CubeSize, pixels: boolean): number {
  return entriesOf(spec, size, WIDEST_PADDING, { precision: 'int8', pixels, winograd: false });
}

/** As much of `size` as fits the buffer, beside a small kernel. */
export function fittedToBuffer(spec: NvdlaSpec, size: CubeSize, pixels: boolean): CubeSize {
  const channels = Math.min(size.channels, (spec.bufferBanks / 2) * bankBytes(spec) - WEIGHT_SLACK);
  const forKernel = Math.ceil(((pixels ? 16 : 1) * channels + WEIGHT_SLACK) / bankBytes(spec));
  const entries = (spec.bufferBanks - forKernel) * spec.bufferDepth;
  const entriesAt = (width: number): number => mostRowEntries(spec, { width, height: 1, channels }, pixels);
  let { width } = size;
  while (entriesAt(width) > Math.min(entries, MOST_ENTRIES_IN_ROW)) width--;
  return { width, height: Math.min(size.height, Math.floor(entries / entriesAt(width))), channels };
}

export function drawShape(spec: NvdlaSpec, choices: Choices, input: CubeSize, options: ShapeOptions): Shape {
  const { macChannels, macKernels, bufferBanks, bufferDepth } = spec;
  const { pixels, cycles, keepsWeights } = options;
  const { channels } = input;
  const dataBanks = Math.ceil((mostRowEntries(spec, input, pixels) * input.height) / bufferDepth);
  const weightRoom = (bufferBanks - dataBanks) * bankBytes(spec) - WEIGHT_SLACK;

  const extensions = ([1, 2, 4] as const).filter((rows) => rows === 1 || (pixels && rows * channels <= macChannels));
  const lineExtension = choices.pick('lineExtension', extensions);
  const widest = lineExtension > 1 ? macChannels / lineExtension / channels : Infinity;
  const cyclesPerTap =
    input.width * input.height * (pixels ? channels / macChannels : Math.ceil(channels / macChannels));
  // Room for a whole group of kernels is what lets there be several groups.
  const kernelsHeld = choices.chance('fewLargeKernels', 0.15) ? 1 : macKernels;
  const taps = Math.min(weightRoom / kernelsHeld / channels, 2 ** 18 / channels, (2 * cycles) / cyclesPerTap);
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
    padValue: choices.chance('padValue', 0.8) ? choices.random('padValues').int(-128, 127) : 0,
  };

  const kernel = { width: across.kernel, height: down.kernel, channels, count: 1 };
  const { width, height } = convolvedSize(input, kernel, window);
  const cyclesPerKernel =
    width * height * (1 + volumeOf(kernel) / Math.min(channels * kernel.width, macChannels) / macKernels) +
    volumeOf(kernel) / 8;
  const fitting = Math.floor(weightRoom / volumeOf(kernel));
  const most = Math.min(
    8192,
    Math.max(macKernels + 2, cycles / cyclesPerKernel),
    keepsWeights || fitting < macKernels ? fitting : Infinity,
  );
  const kernels = { ...kernel, count: choices.int('kernels', 1, most) };

  const padTo128 = choices.chance('padTo128', 0.3);
  const weightBytes = roundUp(roundUp(kernels.count * volumeOf(kernels), macChannels), padTo128 ? 128 : 1);
  const rowEntries = entriesOf(spec, input, window.padding, { precision: 'int8', pixels, winograd: false });
  const roomInRow = Math.min(Math.floor((dataBanks * bufferDepth) / input.height), MOST_ENTRIES_IN_ROW) - rowEntries;
  const spareEntries = choices.chance('looseRows', 0.08) ? choices.size('spareEntries', 0, roomInRow) : 0;
  const fewest = fewestBanks(spec, {
    entries: (rowEntries + spareEntries) * input.height,
    kernels,
    weightBytes,
    keepsWeights,
  });
  const extra = (name: string, spare: number): number =>
    choices.chance(`${name}Roomy`, 0.5) ? choices.int(`${name}Banks`, 0, spare) : 0;
  const data = fewest.data + extra('data', bufferBanks - fewest.data - fewest.weights);
  const weights = fewest.weights + extra('weight', bufferBanks - data - fewest.weights);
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

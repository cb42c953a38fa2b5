/** Random shapes for Winograd convolutions. Here the output comes first, since its sides are multiples of 4. */

import { rowEntries, winogradChannels } from '../../layouts.js';
import type { CubeSize } from '../../operations.js';
import { bankBytes, bankEntries } from '../../parameters.js';
import type { NvdlaSpec } from '../../parameters.js';
import { bytesIn, channelsInAtom } from '../../precisions.js';
import { paddingOf } from '../layers.js';
import type { Choices } from './choices.js';
import { drawPadValue, fillBuffer, usableBanks } from './convolution-shapes.js';
import type { Shape, ShapeOptions } from './convolution-shapes.js';

export function drawWinogradShape(
  spec: NvdlaSpec,
  choices: Choices,
  options: ShapeOptions,
): { input: CubeSize; shape: Shape } {
  const { precision, cycles } = options;
  const banks = Math.floor(usableBanks(spec, options) / 2);
  const room = (banks * bankBytes(spec)) / bytesIn(precision);
  const multiple = Math.max(channelsInAtom(spec, precision), winogradChannels(spec));
  // The smallest input is 8 x 8, and takes four tiles.
  const depth = Math.min(64, room / 64 / multiple, Math.max(4, (cycles * winogradChannels(spec)) / 16 / multiple));
  const stride = (name: string, most: number): number =>
    choices.chance(`${name}/strided`, 0.3) ? choices.size(`${name}/stride`, 1, Math.min(8, most)) : 1;
  const x = stride('across', depth);
  const y = stride('down', depth / x);
  const channels = multiple * choices.size('depth', 1, depth / x / y);

  const extendedChannels = channels * x * y;
  const blocks = (cycles * winogradChannels(spec)) / extendedChannels / 8;
  const width = 4 + 4 * choices.size('across/blocks', 1, Math.min(60, blocks, room / 32 / extendedChannels - 1));
  const entries = rowEntries(spec, { width, height: 1, channels: extendedChannels }, paddingOf(0), options);
  const mostRows = (banks * bankEntries(spec)) / entries;
  const height = 4 + 4 * choices.size('down/blocks', 1, Math.min(60, blocks / (width / 4 - 1), mostRows / 4 - 1));

  const [across, down] = [
    drawAxis(choices.within('across'), width - 4, x),
    drawAxis(choices.within('down'), height - 4, y),
  ];
  const shape = fillBuffer(spec, choices, options, {
    kernel: { width: across.kernel, height: down.kernel, channels },
    window: {
      stride: { x, y },
      dilation: { x: 1, y: 1 },
      padding: { left: across.before, right: across.after, top: down.before, bottom: down.after },
      padValue: drawPadValue(choices, precision),
    },
    lineExtension: 1,
    buffered: { width, height, channels: extendedChannels },
    storedVolume: 16 * extendedChannels,
    dataBanks: Math.ceil((entries * height) / bankEntries(spec)),
    cyclesPerKernel: (width * height * extendedChannels * 4) / spec.macChannels / spec.macKernels,
  });
  return { input: { width: across.length, height: down.length, channels }, shape };
}

function drawAxis(
  choices: Choices,
  outputs: number,
  stride: number,
): Record<'kernel' | 'before' | 'after' | 'length', number> {
  const kernel = 3 * stride - (choices.chance('smallKernel', 0.3) ? choices.int('missingTaps', 1, 3 * stride - 1) : 0);
  const padded = (outputs - 1) * stride + kernel;
  const before = choices.size('before', 0, Math.min(kernel, padded / 2 - 1));
  const after = choices.size('after', 0, Math.min(kernel, padded / 2 - 1));
  return { kernel, before, after, length: padded - before - after };
}

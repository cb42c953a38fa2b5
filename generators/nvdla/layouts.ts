/** How NVDLA lays data out in memory and in its convolution buffer. */

import type { MemoryName } from '../../sim/trace/trace.js';
import { volumeOf } from './operations.js';
import type { CubeSize, KernelShape, Padding, Pooling, Tensor } from './operations.js';
import { entryBytes, hasWideTypes } from './parameters.js';
import type { NvdlaSpec } from './parameters.js';
import { bytesIn, channelsInAtom } from './precisions.js';
import type { PrecisionName } from './precisions.js';

export function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

/** Surfaces of lines in memory, in rising order and with no overlap. The gaps between them are no part of it. */
export interface Region {
  readonly memory: MemoryName;
  readonly address: bigint;
  readonly lineBytes: number;
  readonly lines: number;
  readonly lineStride: number;
  readonly surfaces: number;
  readonly surfaceStride: number;
}

export function contiguous(memory: MemoryName, address: bigint, bytes: number): Region {
  return { memory, address, lineBytes: bytes, lines: 1, lineStride: bytes, surfaces: 1, surfaceStride: bytes };
}

/** From a region's first byte to its last, gaps included. */
export function spanOf(region: Omit<Region, 'memory' | 'address'>): number {
  return (region.surfaces - 1) * region.surfaceStride + (region.lines - 1) * region.lineStride + region.lineBytes;
}

/** Whether the spans of two regions meet. Their lines may still miss one another. */
export function spansMeet(a: Region, b: Region): boolean {
  return (
    a.memory === b.memory && a.address < b.address + BigInt(spanOf(b)) && b.address < a.address + BigInt(spanOf(a))
  );
}

/**
 * Visits each line of a cube's region, with its offset from the base. `first` and `pitch` find its atoms in a
 * position-major copy of the cube, where each position has one atom of every surface.
 */
export function forEachLine(
  region: Omit<Region, 'memory' | 'address'>,
  atomBytes: number,
  visit: (offset: number, first: number, pitch: number) => void,
): void {
  const { surfaces, lines, lineBytes } = region;
  for (let surface = 0; surface < surfaces; surface++) {
    for (let y = 0; y < lines; y++) {
      const offset = surface * region.surfaceStride + y * region.lineStride;
      visit(offset, y * lineBytes * surfaces + surface * atomBytes, surfaces * atomBytes);
    }
  }
}

/** Copies `count` runs of `length` elements, which start at even distances on both sides. */
export function copyRuns(
  from: { readonly data: ArrayLike<number>; readonly first: number; readonly pitch: number },
  to: { readonly data: Record<number, number>; readonly first: number; readonly pitch: number },
  count: number,
  length: number,
): void {
  const [source, target] = [from.data, to.data];
  for (let run = 0, read = from.first, write = to.first; run < count; run++, read += from.pitch, write += to.pitch) {
    for (let i = 0; i < length; i++) target[write + i] = source[read + i];
  }
}

/** Copies the `used` part of a tensor with its columns and channels swapped, so that each channel of a row is one run. */
export function copyTransposed(input: Tensor, used: CubeSize, data: Record<number, number>, pitch: number): void {
  for (let y = 0; y < used.height; y++) {
    for (let channel = 0; channel < used.channels; channel++) {
      const from = { data: input.data, first: y * input.width * input.channels + channel, pitch: input.channels };
      copyRuns(from, { data, first: (y * used.channels + channel) * pitch, pitch: 1 }, used.width, 1);
    }
  }
}

/** How kernels meet their input: as features, as tiles, or as pixels of which `lineExtension` rows go in one cycle. */
export interface WeightPacking {
  readonly precision: PrecisionName;
  readonly pixels: boolean;
  readonly lineExtension: number;
  readonly winograd: boolean;
}

export function kernelsInGroup(spec: NvdlaSpec, precision: PrecisionName): number {
  return spec.macKernels / bytesIn(precision);
}

/** The channels of a 4 x 4 tile that go in one cycle. */
export function winogradChannels(spec: NvdlaSpec): number {
  return spec.macChannels / 16;
}

/** Visits the weights in the order in which memory holds them, as runs of `Kernels.data`. */
export function forEachWeightRun(
  spec: NvdlaSpec,
  shape: KernelShape,
  { precision, pixels, lineExtension, winograd }: WeightPacking,
  visit: (index: number, length: number) => void,
): void {
  const volume = volumeOf(shape);
  // For pixels, a kernel's row counts as one column of many channels.
  const channels = pixels ? shape.width * shape.channels : shape.channels;
  const step = channels * lineExtension;
  const [groupSize, chunkSize] = [
    kernelsInGroup(spec, precision),
    winograd ? winogradChannels(spec) : spec.macChannels,
  ];
  for (let group = 0; group < shape.count; group += groupSize) {
    const groupEnd = Math.min(shape.count, group + groupSize);
    for (let chunk = 0; chunk < channels; chunk += chunkSize) {
      // A cycle takes one run of each kernel, or with Winograd one from each of its positions.
      for (let at = 0; at < volume; at += winograd ? volume : step) {
        const length = lineExtension > 1 ? Math.min(step, volume - at) : Math.min(chunkSize, channels - chunk);
        for (let kernel = group; kernel < groupEnd; kernel++) {
          for (let run = 0; run < (winograd ? 16 : 1); run++) visit(kernel * volume + at + run * step + chunk, length);
        }
      }
    }
  }
}

/** What a ring needs beyond one kernel group, since a group may start anywhere in an entry. */
export function ringMargin(spec: NvdlaSpec): number {
  return Math.max(64, hasWideTypes(spec) ? 2 * spec.macChannels : entryBytes(spec));
}

/** The room in the buffer for weights, or for their mask: they stream through it a group at a time, unless kept. */
export function heldBytes(spec: NvdlaSpec, allBytes: number, groupBytes: number, isKept: boolean): number {
  return isKept ? allBytes : Math.min(allBytes, groupBytes + ringMargin(spec));
}

/** The buffer entries that a row takes. Pixels are stored with their padding, and Winograd's `size` is the extended one. */
export function rowEntries(
  spec: NvdlaSpec,
  { width, channels }: CubeSize,
  { left, right }: Padding,
  { precision, pixels, winograd }: Omit<WeightPacking, 'lineExtension'>,
): number {
  if (pixels || winograd) {
    return Math.ceil(((pixels ? left + width + right : width) * channels * bytesIn(precision)) / entryBytes(spec));
  }
  // Positions share an entry only with their last, odd atoms.
  const atoms = Math.ceil(channels / channelsInAtom(spec, precision));
  const atomsInEntry = entryBytes(spec) / spec.atomBytes;
  const odd = atoms % atomsInEntry;
  return Math.floor(atoms / atomsInEntry) * width + (odd > 0 ? Math.ceil(width / Math.floor(atomsInEntry / odd)) : 0);
}

/** The most outputs across that PDP pools without splitting the layer into strips. */
export function widestStrip({ kernel, stride }: Pick<Pooling, 'kernel' | 'stride'>): number {
  return 16 * Math.floor(8 / Math.ceil(kernel.y / stride.y));
}

/** `PARTIAL_WIDTH_IN_*`: the columns of input that are new to a strip of this many outputs. */
export function stripColumns(strip: 'FIRST' | 'MID' | 'LAST', outputs: number, pooling: Pooling): number {
  const { kernel, stride, padding } = pooling;
  const edge = { FIRST: kernel.x - stride.x - padding.left, MID: 0, LAST: -padding.right };
  return outputs * stride.x + edge[strip];
}

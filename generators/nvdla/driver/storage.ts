/** Allocates memory, and packs tensors into the commands that load it. */

import type { Random } from '../../../sim/random.js';
import type { Command, MemoryName, MemoryRange } from '../../../sim/trace/trace.js';
import { copyRuns, copyTransposed, forEachLine, roundUp, spanOf } from '../layouts.js';
import type { Region } from '../layouts.js';
import { describeSize, volumeOf } from '../operations.js';
import type { Tensor } from '../operations.js';
import type { NvdlaSpec } from '../parameters.js';
import { asBytes, asElements, bytesIn, channelsInAtom, precisionOf } from '../precisions.js';
import { PIXEL_FORMATS, pixelBytes } from '../registers/index.js';
import type { PixelFormat, PixelFormatName } from '../registers/index.js';
import { checkLength, ensure } from './job.js';
import type { Cube, Image, Pixels, Placement } from './layers.js';
import type { Planes } from './movers.js';

const DEFAULT_ALIGNMENT = 256;
/** The widest bus reads this many bytes at a time. */
const BEAT_BYTES = 64n;
const WIDEST_FILLED_GAP = 4096;

/** Ranges that cover a region's lines, and the gaps between them unless those are wide. */
export function rangesOf(region: Region): MemoryRange[] {
  const ranges: { offset: number; size: number }[] = [];
  forEachLine(region, region.lineBytes, (offset) => {
    const last = ranges.at(-1);
    if (last && offset - last.offset - last.size <= WIDEST_FILLED_GAP)
      last.size = offset + region.lineBytes - last.offset;
    else ranges.push({ offset, size: region.lineBytes });
  });
  return ranges.map(({ offset, size }) => ({ memory: region.memory, address: region.address + BigInt(offset), size }));
}

export class Storage {
  private readonly clears: Command[] = [];
  private readonly loads: Command[] = [];
  private readonly free: Record<MemoryName, number> = { primary: 0x8000_0000, secondary: 0x4000_0000 };

  /** `noise` fills gaps and padding channels, which otherwise hold 0. */
  constructor(
    private readonly spec: NvdlaSpec,
    private readonly noise?: Random,
  ) {}

  /** They set memory up, and so come before the first layer. */
  get commands(): Command[] {
    return [...this.clears, ...this.loads];
  }

  /** Room for `count` cubes at even distances: of features, or of operands that have `elementBytes` each. */
  reserveCubes(
    { width, height, channels, precision }: Omit<Cube, 'region'>,
    placement: Placement = {},
    { count = 1, elementBytes = bytesIn(precision) } = {},
  ): Cube[] {
    const size = { width, height, channels };
    const isLegal = Object.values(size).every((length) => Number.isInteger(length) && length >= 1 && length <= 8192);
    ensure(isLegal, `a cube is 1 to 8192 long on each side, so it cannot be ${describeSize(size)}`);
    // SDP takes a lone 1 x 1 cube as packed.
    const packed = width * height * count === 1 ? { ...placement, lineGap: 0, surfaceGap: 0 } : placement;
    const inAtom = channelsInAtom(this.spec, precision);
    const regions = this.reserve(width * inAtom * elementBytes, height, Math.ceil(channels / inAtom), packed, count);
    return regions.map((region) => ({ ...size, precision, region }));
  }

  /** Features, or operands for a layer of `precision` that has several `values` for each element. */
  storeCube(tensor: Tensor, placement?: Placement, { precision = precisionOf(tensor.data), values = 1 } = {}): Cube {
    const elementBytes = values * tensor.data.BYTES_PER_ELEMENT;
    const [cube] = this.reserveCubes({ ...tensor, precision }, placement, { elementBytes });
    this.fill(cube, tensor, values);
    return cube;
  }

  fill({ width, height, channels, region }: Cube, tensor: Tensor, values = 1): void {
    checkLength(`a tensor of ${describeSize(tensor)}`, tensor.data.length / values, volumeOf(tensor));
    const atomBytes = region.lineBytes / width;
    const [used, pitch] = [channels * values * tensor.data.BYTES_PER_ELEMENT, region.surfaces * atomBytes];
    const data = this.filler(width * height * pitch);
    copyRuns({ data: asBytes(tensor.data), first: 0, pitch: used }, { data, first: 0, pitch }, width * height, used);
    this.store(region, atomBytes, data);
  }

  storeImage(pixels: Tensor<Pixels>, format: PixelFormatName, xOffset: number, placement: Placement): Image {
    const { width, height, channels } = pixels;
    const layout: PixelFormat = PIXEL_FORMATS[format];
    const { precision } = layout;
    ensure(
      channels === layout.planes.flat().length,
      `${format} has ${layout.planes.flat().length} channels, not ${channels}`,
    );
    ensure(
      pixels.data.BYTES_PER_ELEMENT === bytesIn(precision),
      `${format} needs an array of ${8 * bytesIn(precision)}-bit values`,
    );
    checkLength(`an image of ${describeSize(pixels)}`, pixels.data.length, volumeOf(pixels));
    let { address } = placement;
    const planes = layout.planes.map((_, plane) => {
      const [skip, used] = [
        (xOffset * pixelBytes(layout, plane)) % this.spec.atomBytes,
        width * pixelBytes(layout, plane),
      ];
      const lineBytes = roundUp(skip + used, this.spec.atomBytes);
      const data = this.filler(lineBytes * height);
      const from = { data: planeBytes(pixels, layout, plane), first: 0, pitch: used };
      copyRuns(from, { data, first: skip, pitch: lineBytes }, height, used);
      const [region] = this.reserve(lineBytes, height, 1, { ...placement, address });
      if (address !== undefined) address += BigInt(spanOf(region));
      this.store(region, lineBytes, data);
      return region;
    });
    const signed = pixels.data instanceof Int8Array || pixels.data instanceof Int16Array;
    return { width, height, channels, precision, format, signed, xOffset, planes };
  }

  reservePlanes({ width, height, channels, precision }: Omit<Cube, 'region'>, placement: Placement = {}): Planes {
    const lineBytes = roundUp(width * bytesIn(precision), this.spec.atomBytes);
    return { width, height, channels, precision, planar: this.reserve(lineBytes, height, channels, placement)[0] };
  }

  storePlanes(tensor: Tensor, placement?: Placement): Planes {
    checkLength(`a tensor of ${describeSize(tensor)}`, tensor.data.length, volumeOf(tensor));
    const planes = this.reservePlanes({ ...tensor, precision: precisionOf(tensor.data) }, placement);
    const { lineBytes, lines, surfaces } = planes.planar;
    const data = this.filler(lineBytes * lines * surfaces);
    copyTransposed(tensor, tensor, asElements(planes.precision, data), lineBytes / bytesIn(planes.precision));
    this.store(planes.planar, lineBytes, data);
    return planes;
  }

  storeRun(bytes: Uint8Array, placement: Placement): Region {
    const [region] = this.reserve(bytes.length, 1, 1, placement);
    this.store(region, bytes.length, bytes);
    return region;
  }

  private reserve(lineBytes: number, lines: number, surfaces: number, placement: Placement, count = 1): Region[] {
    const { atomBytes, addressBits } = this.spec;
    const { memory = 'primary', alignment = DEFAULT_ALIGNMENT, lineGap = 0, surfaceGap = 0, batchGap = 0 } = placement;
    const lineStride = lineBytes + lineGap * atomBytes;
    const shape = {
      lineBytes,
      lines,
      lineStride,
      surfaces,
      surfaceStride: lines * lineStride + surfaceGap * atomBytes,
    };
    const next = roundUp(this.free[memory], Math.max(alignment, atomBytes));
    const batchStride = surfaces * shape.surfaceStride + batchGap * atomBytes;
    const [base, span] = [placement.address ?? BigInt(next), (count - 1) * batchStride + spanOf(shape)];
    if (placement.address === undefined) this.free[memory] = next + span;
    const fits = base >= 0n && base + BigInt(span) <= 1n << BigInt(addressBits);
    ensure(fits, `${span} bytes at 0x${base.toString(16)} lie outside the ${addressBits}-bit address space`);
    const regions = Array.from({ length: count }, (_, i) => ({
      memory,
      address: base + BigInt(i * batchStride),
      ...shape,
    }));
    for (const { address, size } of regions.flatMap(rangesOf)) {
      const before = address % BEAT_BYTES;
      const range = { memory, address: address - before, size: roundUp(Number(before) + size, Number(BEAT_BYTES)) };
      this.clears.push({ kind: 'clear', range });
    }
    return regions;
  }

  /** `data` holds the region's bytes position by position. */
  private store(region: Region, atomBytes: number, data: Uint8Array): void {
    const loads = rangesOf(region).map(({ memory, address, size }) => ({ memory, address, bytes: this.filler(size) }));
    let current = 0;
    forEachLine(region, atomBytes, (offset, first, pitch) => {
      const address = region.address + BigInt(offset);
      if (address === loads.at(current + 1)?.address) current++;
      const to = { data: loads[current].bytes, first: Number(address - loads[current].address), pitch: atomBytes };
      copyRuns({ data, first, pitch }, to, region.lineBytes / atomBytes, atomBytes);
    });
    for (const load of loads) this.loads.push({ kind: 'load', ...load });
  }

  private filler(count: number): Uint8Array {
    return this.noise?.bytes(count) ?? new Uint8Array(count);
  }
}

/** One plane of an image, with no gaps. A packed component keeps its low bits. */
function planeBytes({ width, height, channels, data }: Tensor<Pixels>, format: PixelFormat, plane: number): Uint8Array {
  const { planes, packedBits } = format;
  const order = planes[plane];
  const values = new (data.BYTES_PER_ELEMENT === 1 ? Uint8Array : Uint16Array)(width * height * order.length);
  for (const [i, channel] of order.entries()) {
    copyRuns(
      { data, first: channel, pitch: channels },
      { data: values, first: i, pitch: order.length },
      width * height,
      1,
    );
  }
  if (!packedBits) return asBytes(values);
  const wordAt = (pixel: number): number =>
    packedBits.reduceRight((word, bits, i) => (word << bits) | (values[4 * pixel + i] & ((1 << bits) - 1)), 0);
  return asBytes(new Uint32Array(width * height).map((_, pixel) => wordAt(pixel)));
}

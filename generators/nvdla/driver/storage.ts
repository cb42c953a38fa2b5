/** Allocates memory, and packs tensors into the commands that load it. */

import type { Random } from '../../../sim/random.js';
import type { Command, MemoryName, MemoryRange } from '../../../sim/trace/trace.js';
import { copyRuns, forEachLine, forEachWeightRun, roundUp, spanOf } from '../layouts.js';
import type { Region, WeightPacking } from '../layouts.js';
import { describeSize, volumeOf } from '../operations.js';
import type { CubeSize, Kernels, Tensor } from '../operations.js';
import type { NvdlaSpec } from '../parameters.js';
import { PIXEL_FORMATS } from '../registers/index.js';
import type { PixelFormatName } from '../registers/index.js';
import { ensure } from './job.js';
import type { Cube, Image, Placement } from './layers.js';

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

  /** Room for features, or for operands of `elementBytes` each. */
  reserveCube({ width, height, channels }: CubeSize, placement: Placement = {}, elementBytes = 1): Cube {
    const { atomBytes } = this.spec;
    const size = { width, height, channels };
    const isLegal = Object.values(size).every((length) => Number.isInteger(length) && length >= 1 && length <= 8192);
    ensure(isLegal, `a cube is 1 to 8192 long on each side, so it cannot be ${describeSize(size)}`);
    // SDP takes a 1 x 1 cube as packed.
    const packed = width * height === 1 ? { ...placement, lineGap: 0, surfaceGap: 0 } : placement;
    const region = this.reserve(width * atomBytes * elementBytes, height, Math.ceil(channels / atomBytes), packed);
    return { ...size, region };
  }

  /** Stores a cube whose elements are `elementBytes` of `bytes` each. */
  storeCube(size: CubeSize, bytes: ArrayLike<number>, placement?: Placement, elementBytes = 1): Cube {
    const cube = this.reserveCube(size, placement, elementBytes);
    checkLength(`a tensor of ${describeSize(size)}`, bytes.length / elementBytes, volumeOf(size));
    const atomBytes = this.spec.atomBytes * elementBytes;
    const [positions, used, pitch] = [
      size.width * size.height,
      size.channels * elementBytes,
      cube.region.surfaces * atomBytes,
    ];
    const data = this.filler(positions * pitch);
    copyRuns({ data: bytes, first: 0, pitch: used }, { data, first: 0, pitch }, positions, used);
    this.store(cube.region, atomBytes, data);
    return cube;
  }

  storeImage(
    pixels: Tensor<Uint8Array | Int8Array>,
    format: PixelFormatName,
    xOffset: number,
    placement: Placement,
  ): Image {
    const { width, height, channels } = pixels;
    const layout = PIXEL_FORMATS[format].planes;
    ensure(channels === layout.flat().length, `${format} has ${layout.flat().length} channels, not ${channels}`);
    checkLength(`an image of ${describeSize(pixels)}`, pixels.data.length, volumeOf(pixels));
    let { address } = placement;
    const planes = layout.map((plane) => {
      const skip = (xOffset * plane.length) % this.spec.atomBytes;
      const lineBytes = roundUp(skip + width * plane.length, this.spec.atomBytes);
      const data = this.filler(lineBytes * height);
      for (let y = 0; y < height; y++) {
        for (const [byte, channel] of plane.entries()) {
          const from = { data: pixels.data, first: y * width * channels + channel, pitch: channels };
          copyRuns(from, { data, first: y * lineBytes + skip + byte, pitch: plane.length }, width, 1);
        }
      }
      const region = this.reserve(lineBytes, height, 1, { ...placement, address });
      if (address !== undefined) address += BigInt(spanOf(region));
      this.store(region, lineBytes, data);
      return region;
    });
    return { width, height, channels, format, signed: pixels.data instanceof Int8Array, xOffset, planes };
  }

  /** Zeros follow the weights, up to `weightBytes`. */
  storeWeights(kernels: Kernels, packing: WeightPacking, weightBytes: number, placement: Placement = {}): Region {
    checkLength(
      `${kernels.count} kernels of ${describeSize(kernels)}`,
      kernels.data.length,
      kernels.count * volumeOf(kernels),
    );
    const data = new Uint8Array(weightBytes);
    let at = 0;
    forEachWeightRun(this.spec, kernels, packing, (index, length) => {
      for (let i = 0; i < length; i++) data[at++] = kernels.data[index + i];
    });
    const region = this.reserve(weightBytes, 1, 1, placement);
    this.store(region, weightBytes, data);
    return region;
  }

  private reserve(lineBytes: number, lines: number, surfaces: number, placement: Placement): Region {
    const { atomBytes, addressBits } = this.spec;
    const { memory = 'primary', alignment = DEFAULT_ALIGNMENT, lineGap = 0, surfaceGap = 0 } = placement;
    const lineStride = lineBytes + lineGap * atomBytes;
    const shape = {
      lineBytes,
      lines,
      lineStride,
      surfaces,
      surfaceStride: lines * lineStride + surfaceGap * atomBytes,
    };
    const next = roundUp(this.free[memory], Math.max(alignment, atomBytes));
    if (placement.address === undefined) this.free[memory] = next + spanOf(shape);
    const region = { memory, address: placement.address ?? BigInt(next), ...shape };
    const fits = region.address >= 0n && region.address + BigInt(spanOf(shape)) <= 1n << BigInt(addressBits);
    ensure(
      fits,
      `${spanOf(shape)} bytes at 0x${region.address.toString(16)} lie outside the ${addressBits}-bit address space`,
    );
    for (const { address, size } of rangesOf(region)) {
      const before = address % BEAT_BYTES;
      const range = { memory, address: address - before, size: roundUp(Number(before) + size, Number(BEAT_BYTES)) };
      this.clears.push({ kind: 'clear', range });
    }
    return region;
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

function checkLength(what: string, length: number, expected: number): void {
  ensure(length === expected, `${what} needs ${expected} values, but was given ${length}`);
}

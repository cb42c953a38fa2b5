/** The layers' reads and writes. The hardware tracks no dependencies through memory, so races are refused here. */

import type { Memories } from '../../../sim/trace/device.js';
import type { MemoryName } from '../../../sim/trace/trace.js';
import { contiguous, copyRuns, forEachLine, spansMeet } from '../layouts.js';
import type { Region } from '../layouts.js';
import type { CubeSize, Tensor } from '../operations.js';
import { asBytes, asElements, bytesIn } from '../precisions.js';
import type { PrecisionName } from '../precisions.js';
import { check } from './settings.js';
import type { Stream } from './streams.js';

type Describe = (place: { surface: number; y: number; byte: number }) => string;

interface Output {
  readonly region: Region;
  readonly layer: string;
  readonly finishedAt: number;
  /** Where a byte lies, in the terms of the layer that wrote it. */
  readonly describe: Describe;
}

export class Traffic {
  private readonly outputs: Output[] = [];
  private layer = { number: 0, now: 0, reads: [] as Stream[] };

  constructor(
    private readonly memories: Memories,
    private readonly atomBytes: number,
  ) {}

  startLayer(number: number, now: number): void {
    this.layer = { number, now, reads: [] };
  }

  /** A stream's bytes, position by position: see `forEachLine`. An atom is a whole line unless `atomBytes` says. */
  read(stream: Stream, atomBytes = stream.region.lineBytes): Int8Array {
    const { region } = stream;
    const racing = this.outputs.find((each) => each.finishedAt > stream.enabledAt && overlap(each.region, region));
    check(!racing, `this DMA reads the output of ${racing?.layer}, but was enabled before its interrupt`, stream.base);
    this.layer.reads.push(stream);
    return gather(this.memories, region, atomBytes);
  }

  /** A cube of features, with the padding channels of its last atom. */
  readCube(stream: Stream, { width, height }: CubeSize, precision: PrecisionName = 'int8'): Tensor {
    const channels = (stream.region.surfaces * this.atomBytes) / bytesIn(precision);
    return { width, height, channels, data: asElements(precision, this.read(stream, this.atomBytes)) };
  }

  /** `inPlaceOf` is a read that may be the very same region. */
  writeCube(writer: string, stream: Stream, { data }: Tensor, inPlaceOf?: Stream): void {
    const { atomBytes } = this;
    const describe: Describe = ({ surface, y, byte }) => {
      const channel = Math.floor((surface * atomBytes + (byte % atomBytes)) / data.BYTES_PER_ELEMENT);
      return `x ${Math.floor(byte / atomBytes)}, y ${y}, channel ${channel}`;
    };
    this.write(writer, stream, asBytes(data), { atomBytes, describe, inPlaceOf });
  }

  /** Takes whole lines, in the order in which `read` gives them. */
  writeLines(writer: string, stream: Stream, data: Uint8Array, surfaceName?: string): void {
    const describe: Describe = ({ surface, y, byte }) =>
      `${surfaceName ? `${surfaceName} ${surface}, ` : ''}line ${y}, byte ${byte}`;
    this.write(writer, stream, data, { atomBytes: stream.region.lineBytes, describe });
  }

  private write(
    writer: string,
    { region, base }: Stream,
    data: Uint8Array,
    { atomBytes, describe, inPlaceOf }: { atomBytes: number; describe: Describe; inPlaceOf?: Stream },
  ): void {
    for (const read of this.layer.reads) {
      const isInPlace = read === inPlaceOf && sameRegion(read.region, region);
      check(isInPlace || !overlap(read.region, region), 'the layer writes memory that it reads', base, read.base);
    }
    const line = new Uint8Array(region.lineBytes);
    forEachLine(region, atomBytes, (offset, first, pitch) => {
      copyRuns({ data, first, pitch }, { data: line, first: 0, pitch: atomBytes }, line.length / atomBytes, atomBytes);
      this.memories[region.memory].write(region.address + BigInt(offset), line);
    });
    this.outputs.push({
      region,
      layer: `layer ${this.layer.number} (${writer})`,
      finishedAt: this.layer.now,
      describe,
    });
  }

  describeOutput(memory: MemoryName, address: bigint): string | undefined {
    const output = this.outputs.findLast(({ region }) => overlap(region, contiguous(memory, address, 1)));
    if (!output) return undefined;
    return `${output.layer}, ${output.describe(lineBefore(output.region, Number(address - output.region.address)))}`;
  }
}

/** The bytes of a region, position by position. */
export function gather(memories: Memories, region: Region, atomBytes: number): Int8Array {
  const data = new Int8Array(region.surfaces * region.lines * region.lineBytes);
  forEachLine(region, atomBytes, (offset, first, pitch) => {
    const line = memories[region.memory].read(region.address + BigInt(offset), region.lineBytes);
    copyRuns({ data: line, first: 0, pitch: atomBytes }, { data, first, pitch }, line.length / atomBytes, atomBytes);
  });
  return data;
}

/** The last line that starts at or before `offset`, and how far into that line the offset lies. */
function lineBefore(region: Region, offset: number): { surface: number; y: number; byte: number } {
  const surface = Math.min(region.surfaces - 1, Math.floor(offset / region.surfaceStride));
  const inSurface = offset - surface * region.surfaceStride;
  const y = Math.min(region.lines - 1, Math.floor(inSurface / region.lineStride));
  return { surface, y, byte: inSurface - y * region.lineStride };
}

export function overlap(a: Region, b: Region): boolean {
  if (!spansMeet(a, b)) return false;
  const lastOfFirstLine = Number(b.address - a.address) + b.lineBytes - 1;
  let found = false;
  forEachLine(b, b.lineBytes, (offset) => {
    const last = lastOfFirstLine + offset;
    found ||= last >= 0 && lineBefore(a, last).byte - (b.lineBytes - 1) < a.lineBytes;
  });
  return found;
}

function sameRegion(a: Region, b: Region): boolean {
  return (Object.keys(a) as (keyof Region)[]).every((key) => a[key] === b[key]);
}

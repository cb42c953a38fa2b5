/** Views of part of a cube or an image. They share its memory. */

import type { Region } from '../layouts.js';
import { describeSize } from '../operations.js';
import type { CubeSize } from '../operations.js';
import { bytesIn } from '../precisions.js';
import { ensure } from './job.js';
import type { Cube, Image } from './layers.js';

/** A corner, (0, 0, 0) by default, and a size, by default all that is left. */
export interface Slice extends Partial<CubeSize> {
  readonly x?: number;
  readonly y?: number;
  /** A multiple of the channels in an atom. */
  readonly channel?: number;
}

export function sliceCube(cube: Cube, slice: Slice): Cube {
  const { x = 0, y = 0, channel = 0 } = slice;
  const { width = cube.width - x, height = cube.height - y, channels = cube.channels - channel } = slice;
  const size = { width, height, channels };
  const isInside =
    within(x, width, cube.width) && within(y, height, cube.height) && within(channel, channels, cube.channels);
  ensure(isInside, `a slice of ${describeSize(size)} at (${x}, ${y}, ${channel}) is not inside ${describeSize(cube)}`);
  const { region, precision } = cube;
  const atomBytes = region.lineBytes / cube.width;
  const inAtom = atomBytes / bytesIn(precision);
  ensure(channel % inAtom === 0, `a slice must start at a multiple of ${inAtom} channels, not at ${channel}`);
  const address = region.address + BigInt((channel / inAtom) * region.surfaceStride + x * atomBytes);
  const surfaces = Math.ceil(channels / inAtom);
  return {
    ...size,
    precision,
    region: rowsOf({ ...region, address, lineBytes: width * atomBytes, surfaces }, y, height),
  };
}

export function sliceRows<Input extends Cube | Image>(input: Input, y: number, height = input.height - y): Input {
  ensure(within(y, height, input.height), `${height} rows from row ${y} are not inside ${describeSize(input)}`);
  return 'planes' in input
    ? { ...input, height, planes: input.planes.map((plane) => rowsOf(plane, y, height)) }
    : { ...input, height, region: rowsOf(input.region, y, height) };
}

function within(start: number, length: number, limit: number): boolean {
  return start >= 0 && length >= 1 && start + length <= limit;
}

function rowsOf(region: Region, y: number, lines: number): Region {
  return { ...region, address: region.address + BigInt(y * region.lineStride), lines };
}

/** Where the cubes of SDP and SDP_RDMA lie. */

import { bundle, concat, indexBits, literal, mux, Struct } from '../../../../dsl/index.js';
import type { Bool, Signal, StructType, UInt, UIntType } from '../../../../dsl/index.js';
import type { NvdlaSpec } from '../../parameters.js';
import type { placeOf } from '../cube-place.js';
import { surfacesPerGroup } from '../links.js';
import { Cube, CubeWalker, type CubeType } from '../memory/cube-walker.js';
import type { Layout } from './layout.js';

type Fields<Name extends string> = Readonly<Record<Name, UInt>>;

export type ExtentType = StructType<Record<'lastX' | 'lastY' | 'lastSurface', UIntType>>;
export type Extent = Signal<ExtentType>;

/** A cube's size, in whole surfaces. */
export function Extent(spec: NvdlaSpec): ExtentType {
  const { lastX, lastY, lastSurface } = Cube(spec).fields;
  return Struct({ lastX, lastY, lastSurface });
}

/** Paired surfaces come in whole pairs, so the last may be all padding. */
export function extentOf(
  spec: NvdlaSpec,
  { WIDTH, HEIGHT, CHANNEL }: Fields<'WIDTH' | 'HEIGHT' | 'CHANNEL'>,
  { isWide, isPaired }: Layout,
): Extent {
  const atomBits = indexBits(spec.atomBytes);
  const lastAtom = CHANNEL.shr(atomBits);
  const lastHalf = CHANNEL.bit(atomBits - 1).or(isPaired ?? false);
  const lastSurface = isWide ? mux(isWide, concat(lastAtom, lastHalf), lastAtom) : lastAtom;
  return literal(Extent(spec), { lastX: WIDTH, lastY: HEIGHT, lastSurface });
}

export function cubeOf(place: ReturnType<typeof placeOf>, { lastX, lastY, lastSurface }: Extent): Signal<CubeType> {
  return bundle({ ...place, lastX, lastY, lastSurface });
}

export function extentOfCube({ lastX, lastY, lastSurface }: Signal<CubeType>): Extent {
  return bundle({ lastX, lastY, lastSurface });
}

/** A 1 x 1 cube is packed, whatever its strides say. */
export function isSinglePosition({ lastX, lastY }: Signal<CubeType>): Bool {
  return lastX.isZero().and(lastY.isZero());
}

/** With `isPacked`, one position of each surface, all in a single line. */
function packedIf(isPacked: Bool, cube: Signal<CubeType>): Signal<CubeType> {
  const { base, lineStride, surfaceStride, lastSurface } = cube;
  return mux(isPacked, { base, lineStride, surfaceStride, lastX: lastSurface, lastY: 0, lastSurface: 0 }, cube);
}

export interface Walk {
  readonly start: Bool;
  readonly cube: Signal<CubeType>;
  readonly isPacked: Bool;
  readonly layout: Layout;
  /** Without it, every batch lies in the same place. */
  readonly batchStride?: UInt;
  readonly isFromConvolution?: Bool;
  readonly scale?: UInt;
}

/** Places a walker that names a cube's atoms in the order in which SDP works on them. A packed cube is named once. */
export function walk(spec: NvdlaSpec, options: Walk): CubeWalker {
  const { start, cube, isPacked, layout, batchStride, isFromConvolution, scale } = options;
  const { isPaired, isTiled, lastBatch } = layout;
  const isInterleaved = surfacesPerGroup(spec) > 1 ? isFromConvolution : undefined;
  const walker = new CubeWalker({
    spec,
    scalable: scale !== undefined,
    interleavable: isInterleaved !== undefined,
    pairable: isPaired !== undefined,
    tileable: isTiled !== undefined,
    batchable: lastBatch !== undefined,
  });
  walker.start.set(start);
  walker.cube.set(packedIf(isPacked, cube));
  if (scale) walker.scale.set(scale);
  if (isInterleaved) walker.isInterleaved.set(isInterleaved.and(isPacked.not()));
  if (isPaired) walker.isPaired?.set(isPaired.and(isPacked.not()));
  if (isTiled) walker.isTiled?.set(isTiled.and(isPacked.not()));
  if (lastBatch) walker.batches?.set({ last: mux(isPacked, 0, lastBatch), stride: batchStride ?? 0 });
  return walker;
}

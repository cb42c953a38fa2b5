/** Where the cubes of SDP and SDP_RDMA lie. */

import { bundle, indexBits, literal, mux, Struct } from '../../../../dsl/index.js';
import type { Bool, Signal, StructType, UInt, UIntType } from '../../../../dsl/index.js';
import type { NvdlaSpec } from '../../parameters.js';
import type { placeOf } from '../cube-place.js';
import { Cube, type CubeType } from '../memory/cube-walker.js';

type Fields<Name extends string> = Readonly<Record<Name, UInt>>;

export type ExtentType = StructType<Record<'lastX' | 'lastY' | 'lastSurface', UIntType>>;
export type Extent = Signal<ExtentType>;

/** A cube's size, in whole surfaces. */
export function Extent(spec: NvdlaSpec): ExtentType {
  const { lastX, lastY, lastSurface } = Cube(spec).fields;
  return Struct({ lastX, lastY, lastSurface });
}

export function extentOf(spec: NvdlaSpec, { WIDTH, HEIGHT, CHANNEL }: Fields<'WIDTH' | 'HEIGHT' | 'CHANNEL'>): Extent {
  return literal(Extent(spec), { lastX: WIDTH, lastY: HEIGHT, lastSurface: CHANNEL.shr(indexBits(spec.atomBytes)) });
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
export function packedIf(isPacked: Bool, cube: Signal<CubeType>): Signal<CubeType> {
  const { base, lineStride, surfaceStride, lastSurface } = cube;
  return mux(isPacked, { base, lineStride, surfaceStride, lastX: lastSurface, lastY: 0, lastSurface: 0 }, cube);
}

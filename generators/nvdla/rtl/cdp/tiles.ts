/**
 * CDP's order through a cube, outermost first: row, tile of positions, surface, position in the tile. A tile is as wide
 * as a burst, so that memory sees whole bursts while a channel's neighbours are never far apart.
 */

import { Bool, indexBits, input, Module, mux, reg, source, stream } from '../../../../dsl/index.js';
import { Struct, UInt, uint, when, counter } from '../../../../dsl/index.js';
import type { BoolType, Signal, Stream, StructType, UIntType } from '../../../../dsl/index.js';
import { busesOf, hasWideTypes, type NvdlaSpec } from '../../parameters.js';
import { Run, Size, type WithSpec } from '../links.js';
import { Cube } from '../memory/cube-walker.js';

/** Wider tiles would cost more buffer and start-up time than their bursts save. */
const WIDEST_TILE = 16;

export function tileWidth(spec: NvdlaSpec): number {
  const bursts = busesOf(spec).map(({ dataBits, maxBurst }) => (dataBits * maxBurst) / (8 * spec.atomBytes));
  return Math.min(WIDEST_TILE, Math.max(1, ...bursts));
}

type CubeSizeType = StructType<Record<'lastX' | 'lastY' | 'lastByte', UIntType>>;
export type CubeSize = Signal<CubeSizeType>;

/** `lastByte` is the first byte of a position's last channel. */
export const CubeSize = (spec: NvdlaSpec): CubeSizeType =>
  Struct({ lastX: Size, lastY: Size, lastByte: UInt(Size.width + Number(hasWideTypes(spec))) });

/** One surface of one tile. `nextX` is where the next tile of the row begins. */
type SliceType = StructType<{
  lastPosition: UIntType;
  nextX: UIntType;
  isFirstSurface: BoolType;
  isLastSurface: BoolType;
  isLastTile: BoolType;
}>;

/** An item for each surface of each tile, from the cycle after `start`. `size` holds still until the last has passed. */
export function tileSlices(spec: NvdlaSpec, start: Bool, size: CubeSize): Stream<SliceType> {
  const positionBits = indexBits(tileWidth(spec));
  const [lastPosition, nextX] = [UInt(positionBits), Size];
  const slices = stream(Struct({ lastPosition, nextX, isFirstSurface: Bool, isLastSurface: Bool, isLastTile: Bool }));

  const remain = reg(Bool, { reset: false });
  const surface = counter({ last: size.lastByte.shr(indexBits(spec.atomBytes)), step: slices.fire });
  const tile = counter({ last: size.lastX.shr(positionBits), step: surface.wraps });
  const y = counter({ last: size.lastY, step: tile.wraps });
  when(start.or(y.wraps), () => remain.set(start));

  slices.valid.set(remain);
  slices.data.set({
    lastPosition: mux(tile.isLast, size.lastX.truncate(positionBits), uint(tileWidth(spec) - 1, positionBits)),
    nextX: tile.value.addWrap(1).shl(positionBits),
    isFirstSurface: surface.value.isZero(),
    isLastSurface: surface.isLast,
    isLastTile: tile.isLast,
  });
  return slices;
}

/** Names a cube's atoms tile by tile, a run every cycle. The other inputs hold still while `runs` has any left. */
export class TileWalker extends Module<WithSpec> {
  start = input(Bool);
  size = input(CubeSize(this.params.spec));
  place = input(Place(this.params.spec));
  runs = source(Run(this.params.spec));

  build(): void {
    const { start, place } = this;
    const slices = tileSlices(this.params.spec, start, this.size);
    const { lastPosition, nextX, isLastSurface, isLastTile } = slices.data;
    const [lineStart, address] = [reg(place.base.type), reg(place.base.type)];

    const stride = mux(isLastSurface, mux(isLastTile, place.lineStride, nextX), place.surfaceStride);
    const next = mux(start, place.base, mux(isLastSurface, lineStart, address).addWrap(stride));
    when(start.or(slices.fire), () => {
      address.set(next);
      when(start.or(isLastSurface.and(isLastTile)), () => lineStart.set(next));
    });
    slices.map(() => ({ address, lastWord: lastPosition })).to(this.runs);
  }
}

function Place(spec: NvdlaSpec): StructType<Record<'base' | 'lineStride' | 'surfaceStride', UIntType>> {
  const { base, lineStride, surfaceStride } = Cube(spec).fields;
  return Struct({ base, lineStride, surfaceStride });
}

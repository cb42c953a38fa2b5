import { assert, Bool, concat, indexBits, input, literal, Module, mux, output } from '../../../../dsl/index.js';
import { range, reg, select, source, Struct, UInt, uint, when } from '../../../../dsl/index.js';
import type { StructType, UIntType } from '../../../../dsl/index.js';
import { hasWideTypes, type NvdlaSpec } from '../../parameters.js';
import { AtomAddress, Run, Size, surfacesPerGroup, type WithSpec } from '../links.js';

const STRIDE_REGISTER_BITS = 32;
const SCALES = 3;

export type CubeType = StructType<
  Record<'base' | 'lineStride' | 'surfaceStride' | 'lastX' | 'lastY' | 'lastSurface', UIntType>
>;

/** A cube in memory. The base and the strides count atoms. */
export function Cube(spec: NvdlaSpec): CubeType {
  const atomBits = indexBits(spec.atomBytes);
  const Stride = UInt(STRIDE_REGISTER_BITS - atomBits);
  return Struct({
    base: AtomAddress(spec),
    lineStride: Stride,
    surfaceStride: Stride,
    lastX: Size,
    lastY: Size,
    lastSurface: UInt(Size.width - atomBits + Number(hasWideTypes(spec))),
  });
}

export interface CubeWalkerParams extends WithSpec {
  /** Adds the input `scale`. */
  readonly scalable?: boolean;
  /** Adds the input `isInterleaved`. */
  readonly interleavable?: boolean;
}

/**
 * Names a cube's atoms: a run for each line, surface by surface, one every cycle from the cycle after `start`. The
 * other inputs hold still from `start` until `isBusy` falls.
 */
export class CubeWalker extends Module<CubeWalkerParams> {
  start = input(Bool);
  cube = input(Cube(this.params.spec));
  /** A position has 2^`scale` atoms: 1, 2 or 4. Set it only if `scalable`. */
  scale = this.params.scalable ? input(UInt(indexBits(SCALES))) : uint(0, 0);
  /** Walks in the order of `surfacesPerGroup`, a run for each position. Set it only if `interleavable`. */
  isInterleaved = this.params.interleavable ? input(Bool) : literal(Bool, false);
  runs = source(Run(this.params.spec));
  /** From the cycle after `start` to that in which the last run passes. */
  isBusy = output(Bool);

  build(): void {
    const { cube, start, runs } = this;
    const memberBits = this.params.interleavable ? indexBits(surfacesPerGroup(this.params.spec)) : 0;
    const isInterleaved = this.isInterleaved.and(memberBits > 0);

    const walking = reg(Bool, { reset: false });
    const [groupStart, lineStart] = [reg(cube.base.type), reg(cube.base.type)];
    const address = memberBits > 0 ? reg(cube.base.type) : undefined;
    const [x, y, surface] = [reg(Size), reg(Size), reg(cube.lastSurface.type)];

    const isLastSurface = surface.eq(cube.lastSurface);
    const endsPosition = isInterleaved.implies(isLastSurface.or(surface.truncate(memberBits).allSet()));
    const endsLine = endsPosition.and(isInterleaved.implies(x.eq(cube.lastX)));
    const endsGroup = endsLine.and(y.eq(cube.lastY));

    const nextX = x.addWrap(1);
    const groupStride = mux(isInterleaved, cube.surfaceStride.shl(memberBits), cube.surfaceStride);
    const from = mux(endsGroup, groupStart, mux(endsPosition, lineStart, address ?? lineStart));
    const inLine = mux(endsPosition, this.scaled(nextX, 0), cube.surfaceStride);
    const stride = mux(endsGroup, groupStride, mux(endsLine, cube.lineStride, inLine));
    const next = mux(start, cube.base, from.addWrap(stride));

    when(start.or(runs.fire), () => {
      walking.set(start.or(endsGroup.and(isLastSurface).not()));
      address?.set(next);
      when(start.or(endsPosition), () => x.set(mux(start.or(endsLine), 0, nextX)));
      when(start.or(endsLine), () => {
        lineStart.set(next);
        y.set(mux(start.or(endsGroup), 0, y.addWrap(1)));
      });
      when(start.or(endsGroup), () => groupStart.set(next));
      when(start, () => surface.set(0))
        .elseWhen(endsGroup.or(endsPosition.not()), () => surface.set(surface.addWrap(1)))
        .elseWhen(isInterleaved, () => surface.set(surface.shr(memberBits).shl(memberBits)));
    });

    runs.valid.set(walking);
    runs.data.set({ address: address ?? lineStart, lastWord: this.scaled(mux(isInterleaved, 0, cube.lastX), 1) });
    this.isBusy.set(walking);
    assert(start.and(walking).not(), 'a walk starts only after the one before');
  }

  /** The first atom of a position, or with a `fill` of 1 its last. */
  private scaled(position: UInt, fill: 0 | 1): UInt {
    if (!this.params.scalable) return position;
    return select(
      this.scale,
      range(SCALES).map((bits) => concat(position, uint(fill * (2 ** bits - 1), bits))),
    );
  }
}

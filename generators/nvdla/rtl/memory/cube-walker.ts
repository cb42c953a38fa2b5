import { assert, Bool, concat, indexBits, input, literal, Module, mux, output } from '../../../../dsl/index.js';
import { range, reg, select, source, Struct, UInt, uint, when } from '../../../../dsl/index.js';
import type { StructType, UIntType } from '../../../../dsl/index.js';
import { hasWideTypes, MAX_BATCHES, type NvdlaSpec } from '../../parameters.js';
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
  /** Adds the input `isPaired`. */
  readonly pairable?: boolean;
  /** Adds the input `isTiled`. */
  readonly tileable?: boolean;
  /** Adds the input `batches`. */
  readonly batchable?: boolean;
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
  /** Walks in groups of two surfaces, a run for each position. Never with `isInterleaved`. */
  isPaired = this.params.pairable ? input(Bool) : undefined;
  /** Walks in tiles of 2 x 2 positions, a run for each of their rows. Width and height are even. */
  isTiled = this.params.tileable ? input(Bool) : undefined;
  /** Walks each group of surfaces once for each batch. */
  batches = this.params.batchable
    ? input(Struct({ last: UInt(indexBits(MAX_BATCHES)), stride: this.cube.surfaceStride.type }))
    : undefined;
  runs = source(Run(this.params.spec));
  /** From the cycle after `start` to that in which the last run passes. */
  isBusy = output(Bool);

  build(): void {
    const { cube, start, runs, isPaired, batches } = this;
    const isTiled = this.isTiled ?? literal(Bool, false);
    const interleavedBits = this.params.interleavable ? indexBits(surfacesPerGroup(this.params.spec)) : 0;
    const isInterleaved = this.isInterleaved.and(interleavedBits > 0);
    const isGrouped = isInterleaved.or(isPaired ?? false);
    const memberBits = Math.max(interleavedBits, isPaired ? 1 : 0);
    const members = mux(isPaired ?? false, 1, 2 ** memberBits - 1).truncate(memberBits);

    const walking = reg(Bool, { reset: false });
    const [groupStart, lineStart] = [reg(cube.base.type), reg(cube.base.type)];
    const address = memberBits > 0 || this.isTiled ? reg(cube.base.type) : undefined;
    const [x, y, surface] = [reg(Size), reg(Size), reg(cube.lastSurface.type)];
    // In tiles, `y` and `lineStart` stay with the upper row.
    const isLower = this.isTiled && reg(Bool);
    const batch = batches && { index: reg(batches.last.type), start: reg(cube.base.type) };

    const runEnd = x.or(isTiled.and(isGrouped.not()).asUInt());
    const endsTileRow = isTiled.and(runEnd.bit(0));
    const turnsDown = endsTileRow.and(isLower?.not() ?? false);
    const isLastSurface = surface.eq(cube.lastSurface);
    const endsPosition = isGrouped.implies(isLastSurface.or(surface.truncate(memberBits).or(members.not()).allSet()));
    const endsLine = endsPosition.and(isGrouped.or(isTiled).implies(runEnd.eq(cube.lastX)), turnsDown.not());
    const bottom = y.or(isTiled.asUInt());
    const endsRows = endsLine.and(bottom.eq(cube.lastY));
    const endsGroup = endsRows.and(batch?.index.eq(batches?.last as UInt) ?? true);

    const nextX = mux(turnsDown, x.shr(1).shl(1), runEnd.addWrap(1));
    const nextIsLower = endsTileRow.xor(isLower ?? false);
    const across = this.scaled(nextX, 0);
    const toNextX = isLower ? mux(nextIsLower, cube.lineStride, 0).add(across) : across;
    const lineStride = mux(isTiled, cube.lineStride.shl(1), cube.lineStride);
    const unpairedStride = mux(isInterleaved, cube.surfaceStride.shl(interleavedBits), cube.surfaceStride);
    const groupStride = mux(isPaired ?? false, cube.surfaceStride.shl(1), unpairedStride);
    const fromInRows = mux(endsPosition, lineStart, address ?? lineStart);
    const strideInRows = mux(endsLine, lineStride, mux(endsPosition, toNextX, cube.surfaceStride));
    const from = mux(endsGroup, groupStart, batch ? mux(endsRows, batch.start, fromInRows) : fromInRows);
    const stride = mux(endsGroup, groupStride, batches ? mux(endsRows, batches.stride, strideInRows) : strideInRows);
    const next = mux(start, cube.base, from.addWrap(stride));

    when(start.or(runs.fire), () => {
      walking.set(start.or(endsGroup.and(isLastSurface).not()));
      address?.set(next);
      when(start.or(endsPosition), () => {
        x.set(mux(start.or(endsLine), 0, nextX));
        isLower?.set(nextIsLower.and(start.not()));
      });
      when(start.or(endsLine), () => {
        lineStart.set(next);
        y.set(mux(start.or(endsRows), 0, bottom.addWrap(1)));
      });
      when(start.or(endsRows), () => {
        batch?.start.set(next);
        batch?.index.set(mux(start.or(endsGroup), 0, batch.index.addWrap(1)));
      });
      when(start.or(endsGroup), () => groupStart.set(next));
      when(start, () => surface.set(0))
        .elseWhen(endsGroup.or(endsPosition.not()), () => surface.set(surface.addWrap(1)))
        .elseWhen(isGrouped, () =>
          surface.set(concat(surface.shr(memberBits), surface.truncate(memberBits).and(members.not()))),
        );
    });

    runs.valid.set(walking);
    const lastPosition = mux(isGrouped, 0, mux(isTiled, 1, cube.lastX));
    runs.data.set({ address: address ?? lineStart, lastWord: this.scaled(lastPosition, 1) });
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

/** Split mode. A layer that is not split is one strip. Every surface of a strip comes before the next strip. */

import { Bool, counter, delay, input, literal, Module, mux, output, reg, SInt } from '../../../../dsl/index.js';
import { source, stream, Struct, UInt, when } from '../../../../dsl/index.js';
import type { Signal, Stream } from '../../../../dsl/index.js';
import { Run, Size, type WithSpec } from '../links.js';
import { Cube, CubeWalker } from '../memory/cube-walker.js';

const StripWidth = UInt(10);

/** Widths are stored minus one, and leave out the `overlap`: the columns that a strip shares with the one before. */
export const Split = Struct({
  lastStrip: UInt(8),
  first: StripWidth,
  middle: StripWidth,
  last: StripWidth,
  overlap: SInt(5),
});
export type Split = Signal<typeof Split>;

const Turn = Struct({ isFirst: Bool, isLast: Bool });

/** An item for each strip, from the cycle after `start`. */
export function stripTurns(start: Bool, lastStrip: UInt): Stream<typeof Turn> {
  const [remain, isFirst] = [reg(Bool, { reset: false }), reg(Bool)];
  const turns = stream(Turn);
  turns.valid.set(remain);
  const strip = counter({ last: lastStrip, step: turns.fire });
  turns.data.set({ isFirst, isLast: strip.isLast });
  when(start.or(turns.fire), () => {
    remain.set(start.or(strip.isLast.not()));
    isFirst.set(start);
  });
  return turns;
}

/** A strip's width, minus one. */
export function lastXOf({ isFirst, isLast }: Signal<typeof Turn>, split: Split, wholeLastX: UInt): UInt {
  const later = mux(isLast, split.last, split.middle).toSInt().add(split.overlap);
  return mux(isFirst, mux(isLast, wholeLastX, split.first), later.asUInt());
}

/** Names a cube's atoms strip by strip. The other inputs hold still from `start` until `isBusy` falls. */
export class StripWalker extends Module<WithSpec & { readonly interleavable: boolean }> {
  start = input(Bool);
  cube = input(Cube(this.params.spec));
  split = input(Split);
  isInterleaved = this.params.interleavable ? input(Bool) : literal(Bool, false);
  runs = source(Run(this.params.spec));
  /** From the cycle after `start` to that in which the last run passes. */
  isBusy = output(Bool);

  build(): void {
    const { cube, split } = this;
    const walker = new CubeWalker(this.params);
    const turns = stripTurns(this.start, split.lastStrip);
    const [firstX, lastX] = [reg(Size), reg(Size)];
    const isStarting = delay(turns.fire, { reset: false });
    const isInStrip = isStarting.or(walker.isBusy);

    turns.ready.set(isInStrip.not());
    when(turns.fire, () => {
      const overlap = split.overlap.extend(Size.width).asUInt();
      firstX.set(mux(turns.data.isFirst, 0, firstX.addWrap(lastX).addWrap(1).subWrap(overlap)));
      lastX.set(lastXOf(turns.data, split, cube.lastX));
    });

    walker.start.set(isStarting);
    const { lineStride, surfaceStride, lastY, lastSurface } = cube;
    walker.cube.set({ base: cube.base.addWrap(firstX), lineStride, surfaceStride, lastX, lastY, lastSurface });
    if (this.params.interleavable) walker.isInterleaved.set(this.isInterleaved);
    walker.runs.to(this.runs);
    this.isBusy.set(turns.valid.or(isInStrip));
  }
}

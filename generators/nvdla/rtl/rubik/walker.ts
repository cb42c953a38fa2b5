import {
  Bool,
  delay,
  indexBits,
  input,
  Module,
  mux,
  output,
  source,
  Struct,
  UInt,
  uint,
} from '../../../../dsl/index.js';
import { AtomAddress, Run, type WithSpec } from '../links.js';
import { Cube } from '../memory/cube-walker.js';
import { loopNest } from '../memory/loop-nest.js';
import { Extent } from './transposer.js';

/** Contract's two strides, minus one, or both 0 in the other modes. */
export const Phases = Struct({ lastX: UInt(5), lastY: UInt(5) });

/**
 * Names one side's atoms, a run every cycle, in the order of the side that is a plain cube: surface, row, position.
 * A side that `gathers` has an atom to a run, `atomStride` apart: for each square its planes, or for each position the
 * phases that contract interleaves. `extent` is the input's, but with the output's channels.
 */
export class RubikWalker extends Module<WithSpec> {
  readonly #stride = Cube(this.params.spec).fields.lineStride;
  start = input(Bool);
  extent = input(Extent);
  phases = input(Phases);
  isContracting = input(Bool);
  gathers = input(Bool);
  place = input(
    Struct({
      base: AtomAddress(this.params.spec),
      lineStride: this.#stride,
      surfaceStride: this.#stride,
      atomStride: this.#stride,
    }),
  );
  runs = source(Run(this.params.spec));
  isBusy = output(Bool);

  build(): void {
    const { extent, phases, place, gathers, isContracting } = this;
    const { wide } = extent;
    const { atomBytes } = this.params.spec;
    const sideBits = indexBits(atomBytes);
    const isPlanar = gathers.and(isContracting.not());
    const lastInSurface = uint(atomBytes - 1).shr(wide);
    const lastPlane = (isLastSurface: Bool): UInt =>
      mux(isLastSurface, lastInSurface.and(extent.lastChannel.truncate(sideBits)), lastInSurface);

    const surfaceStride = mux(isPlanar, place.atomStride.shl(sideBits).shr(wide), place.surfaceStride);
    const lineStride = delay(mux(gathers, place.lineStride, place.lineStride.mul(phases.lastY.add(1))));
    const phaseStride = delay(mux(gathers, place.atomStride.mul(phases.lastX.add(1)), place.lineStride));
    const lastWord = delay(
      mux(gathers, 0, extent.lastX.mul(phases.lastX.add(1)).add(phases.lastX)).truncate(this.runs.data.lastWord.width),
    );

    const { addresses } = loopNest(this.start, place.base, [
      { last: extent.lastChannel.shl(wide).shr(sideBits), stride: surfaceStride },
      { last: extent.lastY, stride: lineStride },
      { last: phases.lastY, stride: phaseStride },
      {
        last: mux(gathers, mux(isContracting, extent.lastX, extent.lastX.shl(wide).shr(sideBits)), 0),
        stride: uint(1),
      },
      {
        last: ([surface]) => mux(gathers, mux(isContracting, phases.lastX, lastPlane(surface.isLast)), 0),
        stride: place.atomStride,
      },
    ]);
    addresses.map((address) => ({ address, lastWord })).to(this.runs);
    this.isBusy.set(addresses.valid);
  }
}

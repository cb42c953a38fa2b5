import {
  Bits,
  Bool,
  concat,
  counter,
  indexBits,
  input,
  Module,
  mux,
  range,
  reg,
  sink,
  source,
  Struct,
  UInt,
  uint,
  when,
  wire,
} from '../../../../dsl/index.js';
import { hasWideTypes } from '../../parameters.js';
import { Atom, Size, type WithSpec } from '../links.js';

/** Elements are 2^`wide` bytes. */
export const Extent = Struct({ lastX: Size, lastY: Size, lastChannel: Size, wide: UInt(1) });

/**
 * Turns atoms of one position each into atoms of one channel each, or back, a square of elements at a time. It takes a
 * square's atoms and then gives them, one a cycle. Positions and channels that the cube lacks take no time, and read 0.
 */
export class Transposer extends Module<WithSpec> {
  extent = input(Extent);
  /** The atoms that come in hold one channel each. */
  isMerging = input(Bool);
  in = sink(Atom(this.params.spec));
  out = source(Atom(this.params.spec));

  build(): void {
    const { spec } = this.params;
    const { lastX, lastY, lastChannel } = this.extent;
    const wide = this.extent.wide.truncate(hasWideTypes(spec) ? 1 : 0);
    const sideBits = indexBits(spec.atomBytes);
    const lastInSquare = uint(spec.atomBytes - 1).shr(wide);

    const isGiving = reg(Bool, { reset: false });
    const [lastTaken, lastGiven] = [wire(lastInSquare.type), wire(lastInSquare.type)];
    const taken = counter({ last: lastTaken, step: this.in.fire });
    const given = counter({ last: lastGiven, step: this.out.fire });
    const square = counter({ last: lastX.shl(wide).shr(sideBits), step: given.wraps });
    const row = counter({ last: lastY, step: square.wraps });
    const surface = counter({ last: lastChannel.shl(wide).shr(sideBits), step: row.wraps });

    const lastOf = (isLast: Bool, last: UInt): UInt =>
      mux(isLast, lastInSquare.and(last.truncate(sideBits)), lastInSquare);
    const [lastPosition, lastInSurface] = [lastOf(square.isLast, lastX), lastOf(surface.isLast, lastChannel)];
    lastTaken.set(mux(this.isMerging, lastInSurface, lastPosition));
    lastGiven.set(mux(this.isMerging, lastPosition, lastInSurface));
    when(taken.wraps.or(given.wraps), () => isGiving.set(taken.wraps));

    const atoms = range(spec.atomBytes).map(() => reg(UInt(Atom(spec).width)));
    atoms.forEach((atom, i) =>
      when(this.in.fire.and(taken.value.eq(i)), () => atom.set(this.in.data.asUInt())).elseWhen(this.out.fire, () =>
        atom.set(mux(wide.anySet(), atom.shr(16), atom.shr(8))),
      ),
    );
    const column = (bits: number): Bits =>
      concat(
        ...atoms
          .slice(0, Atom(spec).width / bits)
          .map((atom, i) => mux(lastTaken.ge(i), atom.truncate(bits), 0))
          .reverse(),
      ).asBits();

    this.in.ready.set(isGiving.not());
    this.out.valid.set(isGiving);
    this.out.data.set(mux(wide.anySet(), column(16), column(8)));
  }
}

import {
  Bool,
  bundle,
  concat,
  indexBits,
  Module,
  mux,
  reg,
  sink,
  source,
  Struct,
  UInt,
  when,
} from '../../../../../dsl/index.js';
import type { BitsType, BoolType, StructType } from '../../../../../dsl/index.js';
import type { NvdlaSpec } from '../../../parameters.js';
import { Atom, type WithSpec } from '../../links.js';
import { Piece } from './unpacker.js';

export const LineAtom = (spec: NvdlaSpec): StructType<{ atom: BitsType; endsLine: BoolType }> =>
  Struct({ atom: Atom(spec), endsLine: Bool });

/** Closes the gaps between a line's pieces. No latency, and a piece every cycle, but for one more to end some lines. */
export class Packer extends Module<WithSpec> {
  in = sink(Piece(this.params.spec));
  out = source(LineAtom(this.params.spec));

  build(): void {
    const { atomBytes } = this.params.spec;
    const { bytes, first, end, endsLine } = this.in.data;
    const residue = reg(bytes.type);
    const fill = reg(UInt(indexBits(atomBytes)), { reset: 0 });
    const isFlushing = reg(Bool, { reset: false });

    const turn = first.subWrap(fill).truncate(fill.width);
    const rotated = concat(bytes, bytes).shr(turn.shl(3)).truncate(bytes.type.width).as(bytes.type);
    const merged = bundle(rotated.map((byte, lane) => mux(fill.gt(lane), residue.at(lane), byte)));
    const total = end.subWrap(first).addWrap(fill);
    const isFull = total.ge(atomBytes);
    const spills = total.gt(atomBytes);

    this.in.ready.set(this.out.ready.and(isFlushing.not()));
    this.out.valid.set(isFlushing.or(this.in.valid.and(isFull.or(endsLine))));
    this.out.data.set({
      atom: mux(isFlushing, residue, merged).asBits(),
      endsLine: isFlushing.or(endsLine.and(spills.not())),
    });
    when(this.in.fire, () => {
      residue.set(mux(isFull, rotated, merged));
      fill.set(mux(endsLine, 0, total.truncate(fill.width)));
      isFlushing.set(endsLine.and(spills));
    }).elseWhen(this.out.ready, () => isFlushing.set(false));
  }
}

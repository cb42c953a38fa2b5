import {
  Bool,
  bundle,
  concat,
  counter,
  delay,
  indexBits,
  input,
  Module,
  mux,
  range,
  reg,
} from '../../../../../dsl/index.js';
import { sink, source, Struct, UInt, uint, Vec, when } from '../../../../../dsl/index.js';
import type { BoolType, Signal, StructType, UIntType, VecType } from '../../../../../dsl/index.js';
import type { NvdlaSpec } from '../../../parameters.js';
import { Atom, type WithSpec } from '../../links.js';
import { LineLayout, MOST_CHANNELS, planarOrder } from './layout.js';

export const PLANAR_CHANNELS = 3;

export type PieceType = StructType<{ bytes: VecType<UIntType>; first: UIntType; end: UIntType; endsLine: BoolType }>;

/** Part of a line, with each pixel's channels in order. The bytes from `first` up to, but not including, `end` count. */
export function Piece({ atomBytes }: NvdlaSpec): PieceType {
  const Lane = UInt(indexBits(atomBytes) + 1);
  return Struct({ bytes: Vec(UInt(8), atomBytes), first: Lane, end: Lane, endsLine: Bool });
}

/** Turns fetched atoms into pieces, with no latency: one a cycle, or for two planes four in every five cycles. */
export class Unpacker extends Module<WithSpec> {
  layout = input(LineLayout(this.params.spec));
  in = sink(Atom(this.params.spec));
  out = source(Piece(this.params.spec));

  build(): void {
    const { isPlanar } = this.layout;
    const [direct, planar] = [this.directPiece(), this.planarPiece()];
    this.out.valid.set(this.in.valid.and(isPlanar.implies(planar.isReady)));
    this.out.data.set(mux(isPlanar, planar.piece, direct));
    this.in.ready.set(this.out.ready.and(isPlanar.implies(planar.finishesAtom)));
  }

  private directPiece(): Signal<PieceType> {
    const { atomBytes } = this.params.spec;
    const { first, last, isPlanar, byteOfChannel } = this.layout;
    const atomBits = indexBits(atomBytes);
    const atom = counter({ last: last.shr(atomBits), step: this.in.fire.and(isPlanar.not()) });
    const pixels = this.in.data.as(Vec(Vec(UInt(8), MOST_CHANNELS), atomBytes / MOST_CHANNELS));
    return bundle({
      bytes: pixels.elements.flatMap((pixel) => byteOfChannel.map((byte) => pixel.at(byte))),
      first: mux(atom.value.isZero(), first, 0).extend(atomBits + 1),
      end: mux(atom.isLast, last.truncate(atomBits).add(1), atomBytes),
      endsLine: atom.isLast,
    });
  }

  /** A luma atom is held, and each chroma atom then gives two pieces of a quarter of its pixels. */
  private planarPiece(): { piece: Signal<PieceType>; isReady: Bool; finishesAtom: Bool } {
    const { spec } = this.params;
    const { first, last, isPlanar, byteOfChannel } = this.layout;
    const pixelsPerPiece = spec.atomBytes / 4;
    const pixelBits = indexBits(pixelsPerPiece);

    const order = planarOrder(spec, this.layout, this.in.fire.and(isPlanar));
    const isSecond = reg(Bool, { reset: false });
    const quarter = concat(order.half, isSecond);
    const endsLine = quarter.eq(last.shr(pixelBits));
    when(this.out.fire.and(isPlanar), () => isSecond.set(isSecond.or(endsLine).not()));

    const lumaAtom = delay(this.in.data, { enable: this.in.valid.and(isPlanar, order.isChroma.not()) });
    const lumas = lumaAtom.as(Vec(Vec(UInt(8), pixelsPerPiece), 4)).at(quarter.truncate(2));
    const pairs = this.in.data.as(Vec(Vec(Vec(UInt(8), 2), pixelsPerPiece), 2)).at(isSecond.asUInt());
    const bytes = range(pixelsPerPiece).flatMap((i) => [
      lumas.at(i),
      ...[1, 2].map((channel) => pairs.at(i).at(byteOfChannel.at(channel).truncate(1))),
    ]);

    const firstQuarter = first.shr(pixelBits);
    const firstPixel = mux(
      quarter.lt(firstQuarter),
      pixelsPerPiece,
      mux(quarter.eq(firstQuarter), first.truncate(pixelBits), 0),
    );
    const endPixel = mux(endsLine, last.truncate(pixelBits).add(1), pixelsPerPiece);
    const laneOf = (pixel: UInt): UInt =>
      pixel
        .shl(1)
        .add(pixel)
        .truncate(indexBits(spec.atomBytes) + 1);
    const piece = bundle({
      bytes: [...bytes, ...range(pixelsPerPiece).map(() => uint(0, 8))],
      first: laneOf(firstPixel),
      end: laneOf(endPixel),
      endsLine,
    });
    return { piece, isReady: order.isChroma, finishesAtom: order.isChroma.implies(isSecond.or(endsLine)) };
  }
}

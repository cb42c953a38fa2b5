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

/** Part of a line. The bytes from `first` up to, but not including, `end` count. */
export function Piece({ atomBytes }: NvdlaSpec): PieceType {
  const Lane = UInt(indexBits(atomBytes) + 1);
  return Struct({ bytes: Vec(UInt(8), atomBytes), first: Lane, end: Lane, endsLine: Bool });
}

/** An atom's worth of 16-bit elements. */
export const Words = ({ atomBytes }: NvdlaSpec): VecType<UIntType> => Vec(UInt(16), atomBytes / 2);

/**
 * Turns fetched atoms into pieces, with no latency: one a cycle, or for two planes four in every five cycles. It puts
 * each pixel's channels in order, but leaves packed pixels of more than 8 bits to `Widener`.
 */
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
    const { first, last, isPlanar, wide, packing, placeOfChannel } = this.layout;
    const atomBits = indexBits(atomBytes);
    const atom = counter({ last: last.shr(atomBits), step: this.in.fire.and(isPlanar.not()) });
    const pixels = this.in.data.as(Vec(Vec(UInt(8), MOST_CHANNELS), atomBytes / MOST_CHANNELS));
    const hasByteChannels = wide.isZero().and(packing.isZero());
    const byteOfChannel = placeOfChannel.map((place, channel) => mux(hasByteChannels, place, channel));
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
    const { first, last, isPlanar, wide, placeOfChannel } = this.layout;
    const lumaBytes = spec.atomBytes / 4;
    const lumaBits = indexBits(lumaBytes);

    const order = planarOrder(spec, this.layout, this.in.fire.and(isPlanar));
    const isSecond = reg(Bool, { reset: false });
    const quarter = concat(order.half, isSecond);
    const endsLine = quarter.eq(last.shr(lumaBits));
    when(this.out.fire.and(isPlanar), () => isSecond.set(isSecond.or(endsLine).not()));

    const lumaAtom = delay(this.in.data, { enable: this.in.valid.and(isPlanar, order.isChroma.not()) });
    const pixelsOf = (Component: UIntType): Signal<VecType<UIntType>> => {
      const count = (8 * lumaBytes) / Component.width;
      const lumas = lumaAtom.as(Vec(Vec(Component, count), 4)).at(quarter.truncate(2));
      const pairs = this.in.data.as(Vec(Vec(Vec(Component, 2), count), 2)).at(isSecond.asUInt());
      const components = range(count).flatMap((i) => [
        lumas.at(i),
        ...[1, 2].map((channel) => pairs.at(i).at(placeOfChannel.at(channel).truncate(1))),
      ]);
      return bundle(components).as(Vec(UInt(8), PLANAR_CHANNELS * lumaBytes));
    };
    const bytes = spec.int16 ? mux(wide.anySet(), pixelsOf(UInt(16)), pixelsOf(UInt(8))) : pixelsOf(UInt(8));

    const firstQuarter = first.shr(lumaBits);
    const firstLuma = mux(
      quarter.lt(firstQuarter),
      lumaBytes,
      mux(quarter.eq(firstQuarter), first.truncate(lumaBits), 0),
    );
    const endLuma = mux(endsLine, last.truncate(lumaBits).add(1), lumaBytes);
    const laneOf = (luma: UInt): UInt =>
      luma
        .shl(1)
        .add(luma)
        .truncate(indexBits(spec.atomBytes) + 1);
    const piece = bundle({
      bytes: [...bytes.elements, ...range(lumaBytes).map(() => uint(0, 8))],
      first: laneOf(firstLuma),
      end: laneOf(endLuma),
      endsLine,
    });
    return { piece, isReady: order.isChroma, finishesAtom: order.isChroma.implies(isSecond.or(endsLine)) };
  }
}

import {
  Bool,
  bundle,
  concat,
  input,
  Module,
  mux,
  reg,
  select,
  sink,
  source,
  Stream,
  UInt,
  uint,
  Vec,
  when,
} from '../../../../../dsl/index.js';
import type { Signal, UIntType, VecType } from '../../../../../dsl/index.js';
import type { WithSpec } from '../../links.js';
import { LineLayout, MOST_CHANNELS, TEN_BIT_PACKINGS } from './layout.js';
import { Piece, PLANAR_CHANNELS, Words } from './unpacker.js';

/**
 * Gives each element a 16-bit word where the input or the layer needs one, and sorts the channels of packed pixels of
 * more than 8 bits. A piece of 8-bit or 10-bit pixels becomes two. A piece leaves every cycle, with a latency of 1.
 */
export class Widener extends Module<WithSpec> {
  layout = input(LineLayout(this.params.spec));
  isLayerWide = input(Bool);
  isSigned = input(Bool);
  in = sink(Piece(this.params.spec));
  out = source(Piece(this.params.spec));

  build(): void {
    const { spec } = this.params;
    const { isPlanar, isPacked, wide, packing, placeOfChannel } = this.layout;
    const { bytes, first, end, endsLine } = this.in.data;
    const splits = wide.isZero().and(this.isLayerWide.or(packing.anySet()));

    const [halfBytes, planarHalfBytes] = [spec.atomBytes / 2, (PLANAR_CHANNELS * spec.atomBytes) / 8];
    const middle = mux(isPlanar, planarHalfBytes, halfBytes);
    const pieces = new Stream({ valid: this.in.valid, data: this.in.data });
    const isSecond = reg(Bool, { reset: false });
    const isFinal = splits.implies(isSecond.or(end.le(middle)));
    when(pieces.fire, () => isSecond.set(isFinal.not()));
    // The unpacker takes a luma atom, for which it offers no piece, only while this is ready.
    this.in.ready.set(pieces.ready.and(this.in.valid.implies(isFinal)));

    const halfFrom = (start: number): Signal<VecType<UIntType>> => bytes.slice(start, start + halfBytes);
    const half = mux(isSecond, mux(isPlanar, halfFrom(planarHalfBytes), halfFrom(halfBytes)), halfFrom(0));
    const extended = bundle(half.map((byte) => concat(mux(byte.bit(7).and(this.isSigned), 0xff, 0), byte)));
    const pixels = half.as(Vec(UInt(32), halfBytes / MOST_CHANNELS));
    const tenBit = TEN_BIT_PACKINGS.map((bits) => bundle(pixels.elements.flatMap((pixel) => wordsOf(pixel, bits))));
    const words = mux(splits, spec.int16 ? select(packing, [extended, ...tenBit]) : extended, bytes.as(Words(spec)));

    const isUnsorted = isPacked.and(wide.anySet().or(packing.anySet()));
    const wordOfChannel = placeOfChannel.map((place, channel) => mux(isUnsorted, place, channel));
    const sorted = words
      .as(Vec(Vec(UInt(16), MOST_CHANNELS), halfBytes / MOST_CHANNELS))
      .elements.flatMap((pixel) => wordOfChannel.map((word) => pixel.at(word)));

    const bound = (byte: UInt): UInt => {
      const inHalf = mux(isSecond, byte.max(middle).subWrap(middle), byte.min(middle));
      return mux(splits, inHalf.shl(1).truncate(byte.width), byte);
    };
    pieces
      .map(() => ({
        bytes: bundle(sorted).as(bytes.type),
        first: bound(first),
        end: bound(end),
        endsLine: endsLine.and(isFinal),
      }))
      .buffer()
      .to(this.out);
  }
}

/** Each component of a pixel, at the top of a word. */
function wordsOf(pixel: UInt, widths: readonly number[]): UInt[] {
  return widths.map((width, i) => {
    const lowest = widths.slice(0, i).reduce((total, each) => total + each, 0);
    return concat(pixel.bits(lowest + width - 1, lowest), uint(0, 16 - width));
  });
}

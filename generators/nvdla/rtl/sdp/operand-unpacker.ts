import {
  all,
  Bits,
  Bool,
  concat,
  indexBits,
  input,
  Module,
  mux,
  range,
  reg,
  select,
  SInt,
  sink,
  source,
} from '../../../../dsl/index.js';
import { Struct, UInt, uint, Vec, when } from '../../../../dsl/index.js';
import type { Signal } from '../../../../dsl/index.js';
import { hasWideTypes } from '../../parameters.js';
import { Atom, type WithSpec } from '../links.js';
import { Operands, type StageParams } from './stage.js';

/** An element's operands take 2^scale bytes: 1, 2 or 4. */
const SCALES = 3;

export const OperandFormat = Struct({ hasBoth: Bool, hasTwoBytes: Bool });

/** Half as many elements take half as many bytes. They belong to a wide type, whose operands have two bytes each. */
export function scaleOf({ hasBoth, hasTwoBytes }: Signal<typeof OperandFormat>, isHalved: Bool | undefined): UInt {
  return hasBoth.asUInt().add(hasTwoBytes.and(isHalved?.not() ?? true).asUInt());
}

/**
 * Cuts atoms into the operands of `lanes` elements, or gathers several atoms where those need more. Latency 0, and the
 * narrower side moves every cycle.
 */
export class SdpOperandUnpacker extends Module<WithSpec & StageParams> {
  format = input(OperandFormat);
  isHalfEmpty =
    hasWideTypes(this.params.spec) && this.params.lanes === this.params.spec.atomBytes ? input(Bool) : undefined;
  in = sink(Atom(this.params.spec));
  out = source(Operands(this.params.lanes));

  build(): void {
    const { lanes, spec } = this.params;
    const scale = scaleOf(this.format, this.isHalfEmpty);
    // Sizes and offsets count `lanes` bytes.
    const atomSize = spec.atomBytes / lanes;
    const itemSizes = range(SCALES).map((bits) => 2 ** bits);
    const largest = Math.max(atomSize, ...itemSizes);

    const offset = reg(UInt(indexBits(largest)), { reset: 0 });
    const stride = select(
      scale,
      itemSizes.map((size) => uint(Math.min(size, atomSize))),
    );
    const next = offset.addWrap(stride);
    const ends = (size: number): Bool => next.truncate(indexBits(size)).isZero();
    const endsAtom = ends(atomSize);
    const endsItem = select(
      scale,
      itemSizes.map((size) => (size > atomSize ? ends(size) : all([]))),
    );

    const moves = this.in.valid.and(endsItem.implies(this.out.ready));
    when(moves, () => offset.set(mux(endsAtom.and(endsItem), 0, next)));
    this.in.ready.set(moves.and(endsAtom));
    this.out.valid.set(this.in.valid.and(endsItem));

    const earlier = range(largest / atomSize - 1).map(() => reg(this.in.data.type));
    const recent = [this.in.data, ...earlier];
    when(moves.and(endsItem.not()), () => earlier.forEach((atom, age) => atom.set(recent[age])));

    // The bytes of an item are whole recent atoms, or one half of what an item of twice the size would have.
    const windows = new Map<number, UInt>();
    for (let size = largest; size >= 1; size /= 2) {
      const twice = windows.get(2 * size);
      const window =
        twice && size < atomSize
          ? twice.as(Vec(UInt(twice.width / 2), 2)).at(offset.bit(indexBits(size)).asUInt())
          : concat(...recent.slice(0, size / atomSize));
      windows.set(size, window);
    }
    const [bytes, halves, words] = itemSizes.map((size) => {
      const [whole, half] = [windows.get(size) as UInt, windows.get(size / 2)];
      const item = this.isHalfEmpty && half ? mux(this.isHalfEmpty, concat(half, half), whole) : whole;
      return item.as(Vec(Bits(8 * size), lanes));
    });

    const { hasBoth, hasTwoBytes } = this.format;
    const operand = (lane: number, place: number): SInt => {
      const short = mux(hasBoth, partOf(halves.at(lane), place), bytes.at(lane).asSInt());
      const long = mux(hasBoth, partOf(words.at(lane), place), halves.at(lane).asSInt());
      return mux(hasTwoBytes, long, short);
    };
    this.out.data.set(range(lanes).map((lane) => ({ alu: operand(lane, 0), multiplier: operand(lane, 1) })));
  }
}

/** One of two operands that lie together. The ALU's comes first. */
function partOf(pair: Bits, place: number): SInt {
  return pair.as(Vec(SInt(pair.width / 2), 2)).at(place);
}

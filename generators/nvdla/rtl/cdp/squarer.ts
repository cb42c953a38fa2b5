import { Bool, concat, counter, indexBits, input, Module, mux, output, pipeline } from '../../../../dsl/index.js';
import { SInt, sink, source, Stream, uint, Vec, wire } from '../../../../dsl/index.js';
import { convert } from '../converter.js';
import { Atom } from '../links.js';
import { bytesOf, type WithDataType } from '../data-types.js';
import { fp16, fp32 } from '../floats.js';
import type { Pipe, UInt } from '../../../../dsl/index.js';
import { CubeSize, tileSlices } from './tiles.js';
import { channelsOf, Conversion, lanesOf, Square, SquaredAtom, Value } from './types.js';

/**
 * Takes one layer's atoms, and converts and squares `cdpThroughput` elements a cycle. Padding channels become 0. An atom
 * leaves 3 cycles after its last piece entered.
 */
export class Squarer extends Module<WithDataType> {
  start = input(Bool);
  size = input(CubeSize(this.params.spec));
  conversion = input(Conversion(8 * bytesOf(this.params.type), 5));
  clearsNaNs = this.params.type === 'fp16' ? input(Bool) : undefined;
  in = sink(Atom(this.params.spec));
  out = source(SquaredAtom(this.params));
  /** From the cycle after `start` until the last atom has entered. `size` holds still for that long. */
  isTaking = output(Bool);

  build(): void {
    const { size, out } = this;
    const { spec, type } = this.params;
    const [channels, lanes] = [channelsOf(this.params), lanesOf(this.params)];
    const slices = tileSlices(spec, this.start, size);
    const { lastPosition, isFirstSurface, isLastSurface } = slices.data;
    this.isTaking.set(slices.valid);

    const passes = wire(Bool);
    const piece = counter({ last: channels / lanes - 1, step: passes });
    const position = counter({ last: lastPosition, step: piece.wraps });
    const pieces = new Stream({
      valid: this.in.valid.and(slices.valid),
      data: this.in.data.as(Vec(Vec(SInt(8 * bytesOf(type)), lanes), channels / lanes)).at(piece.value),
    });
    passes.set(pieces.fire);
    this.in.ready.set(piece.wraps);
    slices.ready.set(position.wraps);

    const lastInAtom = size.lastByte.shr(bytesOf(type) - 1).truncate(indexBits(channels));
    const squared = pipeline(pieces, (elements, pipe) => {
      const [hasBelow, hasAbove] = [isFirstSurface.not(), isLastSurface.not()];
      const isReal = elements.map((_, lane) =>
        hasAbove.or(concat(piece.value, uint(lane, indexBits(lanes))).le(lastInAtom)),
      );
      const values = this.#converted(elements.elements, pipe).map((value, lane) => mux(isReal[lane], value, 0));
      pipe.stage();
      const squares = this.#squared(values, pipe);
      pipe.stage();
      return { lanes: values.map((value, lane) => ({ value, square: squares[lane] })), hasBelow, hasAbove };
    });

    // An atom leaves with its last piece, whose flags are still on show.
    const { hasBelow, hasAbove } = squared.data;
    const gathered = squared.map((item) => item.lanes).resize(channels);
    gathered.map((atom) => ({ channels: atom, hasBelow, hasAbove })).to(out);
  }

  #converted(elements: readonly SInt[], pipe: Pipe): SInt[] {
    const { clearsNaNs } = this;
    if (clearsNaNs) return elements.map((element) => mux(clearsNaNs.and(fp16.isNaN(element.asUInt())), 0, element));
    const { offset, scale, shift } = this.conversion;
    const conversions = elements.map((value) => ({ value, offset, scale, shift }));
    return convert(pipe, conversions, Value(this.params.type).width).map(({ value }) => value);
  }

  #squared(values: readonly SInt[], pipe: Pipe): UInt[] {
    const { type } = this.params;
    if (type !== 'fp16')
      return values.map((value) => value.abs()).map((size) => size.mul(size).truncate(Square(type).width));
    const numbers = values.map(widened);
    pipe.stage();
    const products = numbers.map((number) => fp32.startMultiply(number, number));
    pipe.stage();
    return products.map((product) => product.round());
  }
}

/** An fp16 as the fp32 number that CDP takes it for. */
export const widened = (value: SInt): UInt => fp32.from(fp16, value.asUInt());

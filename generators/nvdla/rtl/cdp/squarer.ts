import { Bool, concat, counter, indexBits, input, Module, mux, output, pipeline } from '../../../../dsl/index.js';
import { SInt, sink, source, Stream, uint, Vec, wire } from '../../../../dsl/index.js';
import { convert } from '../converter.js';
import { Atom, type WithSpec } from '../links.js';
import { CubeSize, tileSlices } from './tiles.js';
import { Conversion, ELEMENT_BITS, Square, SquaredAtom, Value } from './types.js';

/**
 * Takes one layer's atoms, and converts and squares `cdpThroughput` elements a cycle. Padding channels become 0. An atom
 * leaves 3 cycles after its last piece entered.
 */
export class Squarer extends Module<WithSpec> {
  start = input(Bool);
  size = input(CubeSize);
  conversion = input(Conversion(ELEMENT_BITS, 5));
  in = sink(Atom(this.params.spec));
  out = source(SquaredAtom(this.params.spec));
  /** From the cycle after `start` until the last atom has entered. `size` holds still for that long. */
  isTaking = output(Bool);

  build(): void {
    const { size, conversion, out } = this;
    const { spec } = this.params;
    const { atomBytes, cdpThroughput: lanes } = spec;
    const slices = tileSlices(spec, this.start, size);
    const { lastPosition, isFirstSurface, isLastSurface } = slices.data;
    this.isTaking.set(slices.valid);

    const passes = wire(Bool);
    const piece = counter({ last: atomBytes / lanes - 1, step: passes });
    const position = counter({ last: lastPosition, step: piece.wraps });
    const pieces = new Stream({
      valid: this.in.valid.and(slices.valid),
      data: this.in.data.as(Vec(Vec(SInt(ELEMENT_BITS), lanes), atomBytes / lanes)).at(piece.value),
    });
    passes.set(pieces.fire);
    this.in.ready.set(piece.wraps);
    slices.ready.set(position.wraps);

    const lastInAtom = size.lastChannel.truncate(indexBits(atomBytes));
    const squared = pipeline(pieces, (elements, pipe) => {
      const [hasBelow, hasAbove] = [isFirstSurface.not(), isLastSurface.not()];
      const isReal = elements.map((_, lane) =>
        hasAbove.or(concat(piece.value, uint(lane, indexBits(lanes))).le(lastInAtom)),
      );
      const { offset, scale, shift } = conversion;
      const converted = convert(
        pipe,
        elements.map((value) => ({ value, offset, scale, shift })),
        Value.width,
      );
      const values = converted.map(({ value }, lane) => mux(isReal[lane], value, 0));
      pipe.stage();

      const channels = values.map((value) => {
        const magnitude = value.abs();
        return { value, square: magnitude.mul(magnitude).truncate(Square.width) };
      });
      pipe.stage();
      return { channels, hasBelow, hasAbove };
    });

    // An atom leaves with its last piece, whose flags are still on show.
    const { hasBelow, hasAbove } = squared.data;
    const gathered = squared.map(({ channels }) => channels).resize(atomBytes);
    gathered.map((channels) => ({ channels, hasBelow, hasAbove })).to(out);
  }
}

import { all, counter, Module, mux, range, sink, source, Vec, zero } from '../../../../dsl/index.js';
import type { Type, UInt, Value } from '../../../../dsl/index.js';
import { Fifo, SHALLOWEST_RAM } from '../../../parts/fifo.js';
import type { WithDataType } from '../data-types.js';
import { tileWidth } from './tiles.js';
import { channelsOf, lanesOf, Neighbourhood, REACH, Square, SquaredAtom } from './types.js';

/** Covers the queues' latency. */
const SLACK = 4;

/**
 * Gives each channel the squares around it, `cdpThroughput` channels a cycle. An atom waits in one queue, and the edges
 * of the atoms below and above it in two others. All three keep the atoms' order, so their heads belong together.
 */
export class Neighbours extends Module<WithDataType> {
  in = sink(SquaredAtom(this.params));
  out = source(Neighbourhood(this.params));

  build(): void {
    const { out } = this;
    const { spec, type } = this.params;
    const lanes = lanesOf(this.params);
    const Edge = Vec(Square(type), REACH);
    // An atom waits one tile's width for the atom above it. The edge that it leaves for that atom waits two.
    const depthFor = (tiles: number): number => Math.max(SHALLOWEST_RAM, tiles * tileWidth(spec) + SLACK);
    const atoms = new Fifo({ type: this.in.data.type, depth: depthFor(1) });
    const above = new Fifo({ type: Edge, depth: depthFor(1) });
    const below = new Fifo({ type: Edge, depth: depthFor(2) });

    const arriving = this.in.data.channels.map(({ square }) => square);
    this.in.ready.set(all([atoms, above, below].map((queue) => queue.in.ready)));
    atoms.in.valid.set(this.in.fire);
    atoms.in.data.set(this.in.data);
    above.in.valid.set(this.in.fire.and(this.in.data.hasBelow));
    above.in.data.set(arriving.slice(0, REACH));
    below.in.valid.set(this.in.fire.and(this.in.data.hasAbove));
    below.in.data.set(arriving.slice(-REACH));

    const { channels, hasBelow, hasAbove } = atoms.out.data;
    const piece = counter({ last: channelsOf(this.params) / lanes - 1, step: out.fire });
    atoms.out.ready.set(piece.wraps);
    above.out.ready.set(piece.wraps.and(hasAbove));
    below.out.ready.set(piece.wraps.and(hasBelow));

    const squares = [
      ...mux(hasBelow, below.out.data, zero(Edge)),
      ...channels.map(({ square }) => square),
      ...mux(hasAbove, above.out.data, zero(Edge)),
    ];
    const values = channels.map(({ value }) => value);
    out.valid.set(atoms.out.valid.and(hasBelow.implies(below.out.valid), hasAbove.implies(above.out.valid)));
    out.data.set({ values: slide(values, piece.value, lanes), squares: slide(squares, piece.value, lanes) });
  }
}

/** The window of `items` that begins `steps` times `stride` in, and is as long as the last such window can be. */
function slide<T extends Type>(items: readonly Value<T>[], steps: UInt, stride: number): readonly Value<T>[] {
  return range(steps.width).reduceRight((kept, bit) => {
    const distance = stride * 2 ** bit;
    return kept.slice(distance).map((moved, i) => mux<T>(steps.bit(bit), moved, kept[i]));
  }, items);
}

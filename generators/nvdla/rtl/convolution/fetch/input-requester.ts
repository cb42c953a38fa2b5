import {
  Bool,
  counter,
  indexBits,
  input,
  Module,
  mux,
  range,
  reg,
  source,
  Struct,
  when,
} from '../../../../../dsl/index.js';
import { AtomAddress, Run, type WithSpec } from '../../links.js';
import { Cube } from '../../memory/cube-walker.js';
import { LineLayout, planarOrder } from './layout.js';

/** Asks for the input row by row, each with all its surfaces, since the sequencer can use a row only once it is whole. */
export class InputRequester extends Module<WithSpec> {
  readonly #cube = Cube(this.params.spec);
  start = input(Bool);
  cube = input(this.#cube);
  chroma = input(Struct({ base: AtomAddress(this.params.spec), lineStride: this.#cube.fields.lineStride }));
  layout = input(LineLayout(this.params.spec));
  runs = source(Run(this.params.spec));

  build(): void {
    const { spec } = this.params;
    const { start, cube, chroma, layout, runs } = this;

    const planar = planarOrder(spec, layout, runs.fire.and(layout.isPlanar));
    const endsLine = runs.fire.and(layout.isPlanar.implies(planar.endsLine));
    const surface = counter({ last: cube.lastSurface, step: endsLine });
    const row = counter({ last: cube.lastY, step: surface.wraps });
    const isAsking = reg(Bool, { reset: false });
    when(start.or(row.wraps), () => isAsking.set(start));

    const [rowStart, lineStart, chromaStart] = range(3).map(() => reg(AtomAddress(spec)));
    const nextLine = mux(surface.isLast, rowStart, lineStart).addWrap(
      mux(surface.isLast, cube.lineStride, cube.surfaceStride),
    );
    const next = mux(start, cube.base, nextLine);
    when(start.or(endsLine), () => {
      lineStart.set(next);
      when(start.or(surface.isLast), () => rowStart.set(next));
      chromaStart.set(mux(start, chroma.base, chromaStart.addWrap(chroma.lineStride)));
    });

    const inLine = mux(planar.isChroma, planar.chromaAtom, mux(layout.isPlanar, planar.half.shr(1), 0));
    runs.valid.set(isAsking);
    runs.data.set({
      address: mux(planar.isChroma, chromaStart, lineStart).addWrap(inLine),
      lastWord: mux(layout.isPlanar, 0, layout.last.shr(indexBits(spec.atomBytes))),
    });
  }
}

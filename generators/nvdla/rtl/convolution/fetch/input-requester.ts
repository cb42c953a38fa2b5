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
  UInt,
  when,
} from '../../../../../dsl/index.js';
import { AtomAddress, Run, type WithSpec } from '../../links.js';
import { Cube } from '../../memory/cube-walker.js';
import { BatchIndex } from '../links.js';
import { LineLayout, planarOrder } from './layout.js';

/** Asks for the input row by row, each with all its batches and surfaces, since the sequencer can use a row only once it is whole. */
export class InputRequester extends Module<WithSpec> {
  readonly #cube = Cube(this.params.spec);
  start = input(Bool);
  cube = input(this.#cube);
  chroma = input(Struct({ base: AtomAddress(this.params.spec), lineStride: this.#cube.fields.lineStride }));
  batches = input(
    Struct({
      last: BatchIndex(this.params.spec),
      stride: this.params.spec.batches ? this.#cube.fields.lineStride : UInt(0),
    }),
  );
  layout = input(LineLayout(this.params.spec));
  runs = source(Run(this.params.spec));

  build(): void {
    const { spec } = this.params;
    const { start, cube, chroma, batches, layout, runs } = this;

    const planar = planarOrder(spec, layout, runs.fire.and(layout.isPlanar));
    const endsLine = runs.fire.and(layout.isPlanar.implies(planar.endsLine));
    const surface = counter({ last: cube.lastSurface, step: endsLine });
    const batch = counter({ last: batches.last, step: surface.wraps });
    const row = counter({ last: cube.lastY, step: batch.wraps });
    const isAsking = reg(Bool, { reset: false });
    when(start.or(row.wraps), () => isAsking.set(start));

    const [rowStart, lineStart, chromaStart] = range(3).map(() => reg(AtomAddress(spec)));
    const batchStart = spec.batches ? reg(AtomAddress(spec)) : undefined;
    const endsRow = surface.isLast.and(batch.isLast);
    const from = mux(endsRow, rowStart, batchStart ? mux(surface.isLast, batchStart, lineStart) : lineStart);
    const stride = mux(
      endsRow,
      cube.lineStride,
      mux(surface.isLast.and(spec.batches), batches.stride, cube.surfaceStride),
    );
    const next = mux(start, cube.base, from.addWrap(stride));
    when(start.or(endsLine), () => {
      lineStart.set(next);
      when(start.or(surface.isLast), () => batchStart?.set(next));
      when(start.or(endsRow), () => rowStart.set(next));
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

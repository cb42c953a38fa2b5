import {
  Bool,
  counter,
  input,
  Module,
  mux,
  output,
  reg,
  sink,
  source,
  Struct,
  uint,
  when,
} from '../../../../../dsl/index.js';
import { Size, type WithSpec } from '../../links.js';
import { Cube } from '../../memory/cube-walker.js';
import { BufferWrite, Entries } from '../links.js';
import { LineAtom } from './packer.js';

/** Lays a row out position by position, each with all its channels together. No latency, and an atom every cycle. */
export class RowWriter extends Module<WithSpec> {
  shape = input(
    Struct({
      lastSurface: Cube(this.params.spec).fields.lastSurface,
      lastRow: Size,
      rowEntries: Entries(this.params.spec),
    }),
  );
  in = sink(LineAtom(this.params.spec));
  out = source(BufferWrite(this.params.spec));
  /** The last atom of the last row passes. */
  done = output(Bool);

  build(): void {
    const { lastSurface, lastRow, rowEntries } = this.shape;
    const { atom, endsLine } = this.in.data;
    const surface = counter({ last: lastSurface, step: this.in.fire.and(endsLine) });
    const row = counter({ last: lastRow, step: surface.wraps });
    const position = reg(this.out.data.index.type, { reset: 0 });
    when(this.in.fire, () => position.set(mux(endsLine, 0, position.addWrap(lastSurface.add(1)))));

    const index = position.addWrap(surface.value);
    this.in
      .map(() => ({
        atom,
        index,
        skips: uint(0, this.out.data.skips.width),
        entries: rowEntries,
        isLast: endsLine.and(surface.isLast),
      }))
      .to(this.out);
    this.done.set(row.wraps);
  }
}

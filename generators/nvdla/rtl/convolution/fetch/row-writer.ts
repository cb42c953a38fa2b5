import {
  Bool,
  counter,
  indexBits,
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
import { BatchIndex, BufferWrite, Entries } from '../links.js';
import { LineAtom } from './packer.js';

/** Lays a row out batch by batch and position by position, each with all its channels. No latency, and an atom every cycle. */
export class RowWriter extends Module<WithSpec> {
  shape = input(
    Struct({
      lastSurface: Cube(this.params.spec).fields.lastSurface,
      lastBatch: BatchIndex(this.params.spec),
      lastRow: Size,
      rowEntries: Entries(this.params.spec),
    }),
  );
  in = sink(LineAtom(this.params.spec));
  out = source(BufferWrite(this.params.spec));
  /** The last atom of the last row passes. */
  done = output(Bool);

  build(): void {
    const { spec } = this.params;
    const { lastSurface, lastBatch, lastRow, rowEntries } = this.shape;
    const { atom, endsLine } = this.in.data;
    const surface = counter({ last: lastSurface, step: this.in.fire.and(endsLine) });
    const batch = counter({ last: lastBatch, step: surface.wraps });
    const row = counter({ last: lastRow, step: batch.wraps });
    const position = reg(this.out.data.index.type, { reset: 0 });
    when(this.in.fire, () => position.set(mux(endsLine, 0, position.addWrap(lastSurface.add(1)))));

    const batchStart = spec.batches ? reg(rowEntries.type, { reset: 0 }) : uint(0, 0);
    if (spec.batches) when(surface.wraps, () => batchStart.set(mux(batch.isLast, 0, batchStart.addWrap(rowEntries))));
    const index = position.addWrap(surface.value).addWrap(batchStart.shl(indexBits(spec.macChannels / spec.atomBytes)));
    // The block is known to reach this far, which is all of it by the last batch.
    const entries = rowEntries.addWrap(batchStart);
    const isLast = endsLine.and(surface.isLast, batch.isLast);
    this.in.map(() => ({ atom, index, skips: uint(0, this.out.data.skips.width), entries, isLast })).to(this.out);
    this.done.set(row.wraps);
  }
}

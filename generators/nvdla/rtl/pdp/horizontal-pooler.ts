import { input, memory, Module, mux, pipeline, sink, source, Vec } from '../../../../dsl/index.js';
import { SHALLOWEST_RAM } from '../../../parts/fifo.js';
import type { WithSpec } from '../links.js';
import { HISTORY } from './column-planner.js';
import { Method, pool, termOf } from './terms.js';
import { Beat, Lanes, Part, PooledRow, ROW_BITS, TERM_BITS } from './types.js';

/** Remembers each channel's last columns, and pools those that a move names. A beat every cycle, latency 2. */
export class HorizontalPooler extends Module<WithSpec> {
  method = input(Method);
  in = sink(Beat(this.params.spec));
  out = source(PooledRow(this.params.spec));

  build(): void {
    const { method } = this;
    const { spec } = this.params;
    const history = memory(Vec(Lanes(spec, TERM_BITS), HISTORY), 2 ** Part(spec).width);
    // Where the history is deep enough for a RAM, an atom has several pieces, so no beat reads what the last writes.
    const isRam = history.depth >= SHALLOWEST_RAM;

    const pooled = pipeline(this.in, ({ elements, part, move }, pipe) => {
      const terms = elements.map((element) => termOf(element, method));
      const fetched = isRam ? pipe.read(history, part) : undefined;
      pipe.stage();

      const earlier = fetched ?? history.readNow(part);
      const columns = [terms, ...earlier.map((column) => column.elements)];
      history.write({ address: part, data: columns.slice(0, HISTORY), enable: pipe.fire.and(move.takes) });
      const values = terms.map((_, lane) => {
        const inWindow = columns.map((column, age) => mux(move.window.at(age), column[lane], 0));
        return pool(inWindow, method.isAverage, ROW_BITS);
      });
      pipe.stage();
      return { emits: move.emits, row: { values, part, target: move.target } };
    });
    const emitted = pooled.filter(({ emits }) => emits);
    emitted.map(({ row }) => row).to(this.out);
  }
}

import { input, memory, Module, mux, pipeline, sink, source, Vec } from '../../../../dsl/index.js';
import { SHALLOWEST_RAM } from '../../../parts/fifo.js';
import type { WithDataType } from '../data-types.js';
import { HISTORY } from './column-planner.js';
import { Method, poolerOf } from './terms.js';
import { Beat, Lanes, Part, PooledRow, widthsOf } from './types.js';

/** Remembers each channel's last columns, and pools those that a move names. A beat every cycle, latency 2, or 9 in fp16. */
export class HorizontalPooler extends Module<WithDataType> {
  method = input(Method(this.params.type));
  in = sink(Beat(this.params));
  out = source(PooledRow(this.params));

  build(): void {
    const { spec, type } = this.params;
    const pooler = poolerOf(type, this.method);
    const history = memory(Vec(Lanes(this.params, widthsOf(type).term), HISTORY), 2 ** Part(spec).width);
    // Where the history is deep enough for a RAM, an atom has several pieces, so no beat reads what the last writes.
    const isRam = history.depth >= SHALLOWEST_RAM;

    const pooled = pipeline(this.in, ({ elements, part, move }, pipe) => {
      const terms = elements.map((element) => pooler.termOf(element));
      const fetched = isRam ? pipe.read(history, part) : undefined;
      pipe.stage();

      const earlier = fetched ?? history.readNow(part);
      const columns = [terms, ...earlier.map((column) => column.elements)];
      history.write({ address: part, data: columns.slice(0, HISTORY), enable: pipe.fire.and(move.takes) });
      const inWindow = terms.map((_, lane) => columns.map((column, age) => mux(move.window.at(age), column[lane], 0)));
      const values = pooler.rows(inWindow, pipe);
      pipe.stage();
      return { emits: move.emits, row: { values, part, target: move.target } };
    });
    const emitted = pooled.filter(({ emits }) => emits);
    emitted.map(({ row }) => row).to(this.out);
  }
}

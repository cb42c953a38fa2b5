import { Bool, concat, delay, Flow, indexBits, input, Module, mux } from '../../../../dsl/index.js';
import { pipeline, range, select, sink, source, UInt, uint, wire } from '../../../../dsl/index.js';
import type { WithSpec } from '../links.js';
import { LineBank } from './line-bank.js';
import { pool } from './terms.js';
import { Axis, BANK_COLUMNS, BANKS, Lanes, piecesPerAtom, PooledRow, Slot, WINDOW_BITS } from './types.js';

const COLUMN_BITS = indexBits(BANK_COLUMNS);

/**
 * Pools each row into every window that is open, and gives out the windows that it closes. An item every cycle, latency
 * 2. The banks form 1, 2, 4 or 8 slots, as many as windows overlap, so that fewer slots are wider.
 */
export class VerticalPooler extends Module<WithSpec> {
  isAverage = input(Bool);
  kernel = input(Axis.fields.kernel);
  stride = input(Axis.fields.stride);
  in = sink(PooledRow(this.params.spec));
  out = source(Lanes(this.params.spec, WINDOW_BITS));

  build(): void {
    const { isAverage } = this;
    const { spec } = this.params;
    const banks = range(BANKS).map(() => new LineBank({ spec }));
    // The low bits of a bank's number tell its slot, and the high bits, reversed, its block of columns.
    const slotMask = delay(
      concat(
        ...range(Slot.width)
          .map((bit) => this.kernel.gt(this.stride.shl(bit)))
          .reverse(),
      ),
    );

    // With one piece to an atom, a row that is one window wide could read the word that the row before is writing.
    const address = concat(this.in.data.target.column.truncate(COLUMN_BITS), this.in.data.part);
    const updating = wire(Flow(address.type));
    const collides = updating.valid.and(updating.data.eq(address), piecesPerAtom(spec) === 1);
    const rows = this.in.onlyWhen(collides.not());

    const windows = pipeline(rows, ({ values, target: { column, row } }, pipe) => {
      const block = concat(...column.shr(COLUMN_BITS).toBools());
      const isInBlock = banks.map((_, bank) => block.xor(bank).and(slotMask.not()).isZero());
      const at = pipe.now(address);
      banks.forEach((bank, i) => bank.read.set({ valid: pipe.fire.and(isInBlock[i]), data: at }));
      const [opened, closed] = [row.opened, row.closed].map((slot) => slot.and(slotMask).or(block));
      pipe.stage();

      updating.set({ valid: pipe.valid, data: at });
      const opens = (bank: UInt): Bool => row.opensAll.or(row.opens.and(opened.eq(bank)));
      banks.forEach((bank, i) => {
        bank.isAverage.set(isAverage);
        bank.write.set({ valid: pipe.fire.and(isInBlock[i]), data: at });
        bank.opens.set(opens(uint(i)));
        bank.values.set(values);
      });
      const stored = select(
        closed,
        banks.map((bank) => bank.stored),
      );
      const isFresh = opens(closed).and(row.isOverdue.not());
      const totals = values.map((value, lane) =>
        pool([mux(isFresh, 0, stored.at(lane)), mux(row.isOverdue, 0, value)], isAverage, WINDOW_BITS),
      );
      pipe.stage();
      return { closes: row.closes, totals };
    });
    const closedWindows = windows.filter(({ closes }) => closes);
    closedWindows.map(({ totals }) => totals).to(this.out);
  }
}

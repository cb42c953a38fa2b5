import { Bool, concat, delay, Flow, indexBits, input, Module, mux } from '../../../../dsl/index.js';
import { pipeline, range, select, sink, source, UInt, uint, wire } from '../../../../dsl/index.js';
import type { WithDataType } from '../data-types.js';
import { LineBank } from './line-bank.js';
import { Method, poolerOf } from './terms.js';
import { Axis, BANK_COLUMNS, BANKS, Lanes, piecesPerAtom, PooledRow, Slot, widthsOf } from './types.js';

const COLUMN_BITS = indexBits(BANK_COLUMNS);

/**
 * Pools each row into every window that is open, and gives out the windows that it closes. An item every cycle, latency
 * 2. The banks form 1, 2, 4 or 8 slots, as many as windows overlap, so that fewer slots are wider.
 */
export class VerticalPooler extends Module<WithDataType> {
  method = input(Method(this.params.type));
  kernel = input(Axis.fields.kernel);
  stride = input(Axis.fields.stride);
  in = sink(PooledRow(this.params));
  out = source(Lanes(this.params, widthsOf(this.params.type).window));

  build(): void {
    const { spec, type } = this.params;
    const pooler = poolerOf(type, this.method);
    const banks = range(BANKS).map(() => new LineBank(this.params));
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
        bank.method.set(this.method);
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
        pooler.withRow(mux(isFresh, 0, stored.at(lane)), mux(row.isOverdue, 0, value)),
      );
      pipe.stage();
      return { closes: row.closes, totals };
    });
    const closedWindows = windows.filter(({ closes }) => closes);
    closedWindows.map(({ totals }) => totals).to(this.out);
  }
}

import { Bool, Flow, indexBits, input, memory, Module, mux, output, UInt } from '../../../../dsl/index.js';
import type { UIntType } from '../../../../dsl/index.js';
import type { NvdlaSpec } from '../../parameters.js';
import type { WithSpec } from '../links.js';
import { pool } from './terms.js';
import { BANK_COLUMNS, Lanes, Part, ROW_BITS, WINDOW_BITS } from './types.js';

const BankAddress = (spec: NvdlaSpec): UIntType => UInt(indexBits(BANK_COLUMNS) + Part(spec).width);

/** One bank of the line buffer: what the rows so far come to, for a row of windows. */
export class LineBank extends Module<WithSpec> {
  isAverage = input(Bool);
  read = input(Flow(BankAddress(this.params.spec)));
  /** From the cycle after a read until the next one. */
  stored = output(Lanes(this.params.spec, WINDOW_BITS));
  /** Pools `values` into the word that was read, or replaces the word if `opens`. */
  write = input(Flow(BankAddress(this.params.spec)));
  opens = input(Bool);
  values = input(Lanes(this.params.spec, ROW_BITS));

  build(): void {
    const { read, write } = this;
    const windows = memory(this.stored.type, 2 ** read.data.width);
    const stored = windows.read(read.data, read.valid);
    const updated = this.values.map((value, lane) =>
      pool([mux(this.opens, 0, stored.at(lane)), value], this.isAverage, WINDOW_BITS),
    );
    windows.write({ address: write.data, data: updated, enable: write.valid });
    this.stored.set(stored);
  }
}

import { Bool, Flow, indexBits, input, memory, Module, mux, output, UInt } from '../../../../dsl/index.js';
import type { UIntType } from '../../../../dsl/index.js';
import type { NvdlaSpec } from '../../parameters.js';
import type { WithDataType } from '../data-types.js';
import { Method, poolerOf } from './terms.js';
import { BANK_COLUMNS, Lanes, Part, widthsOf } from './types.js';

const BankAddress = (spec: NvdlaSpec): UIntType => UInt(indexBits(BANK_COLUMNS) + Part(spec).width);

/** One bank of the line buffer: what the rows so far come to, for a row of windows. */
export class LineBank extends Module<WithDataType> {
  method = input(Method(this.params.type));
  read = input(Flow(BankAddress(this.params.spec)));
  /** From the cycle after a read until the next one. */
  stored = output(Lanes(this.params, widthsOf(this.params.type).window));
  /** Pools `values` into the word that was read, or replaces the word if `opens`. */
  write = input(Flow(BankAddress(this.params.spec)));
  opens = input(Bool);
  values = input(Lanes(this.params, widthsOf(this.params.type).row));

  build(): void {
    const { read, write } = this;
    const windows = memory(this.stored.type, 2 ** read.data.width);
    const stored = windows.read(read.data, read.valid);
    const pooler = poolerOf(this.params.type, this.method);
    const updated = this.values.map((value, lane) => pooler.withRow(mux(this.opens, 0, stored.at(lane)), value));
    windows.write({ address: write.data, data: updated, enable: write.valid });
    this.stored.set(stored);
  }
}

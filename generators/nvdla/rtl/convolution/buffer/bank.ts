import {
  Bits,
  Bool,
  Flow,
  indexBits,
  input,
  literal,
  memory,
  Module,
  oneHot,
  output,
  range,
} from '../../../../../dsl/index.js';
import { Struct, UInt, Vec } from '../../../../../dsl/index.js';

export interface BankParams {
  readonly depth: number;
  readonly atomBits: number;
  readonly atomsPerEntry: number;
}

/**
 * One bank. Even and odd entries lie in RAMs of their own, so that any two neighbours can be read together. It is
 * written an atom at a time. Reads take a cycle.
 */
export class BufferBank extends Module<BankParams> {
  readonly #row = UInt(indexBits(this.params.depth / 2));
  readonly #entry = Bits(this.params.atomBits * this.params.atomsPerEntry);
  write = input(
    Flow(
      Struct({
        row: this.#row,
        isOdd: Bool,
        lane: UInt(indexBits(this.params.atomsPerEntry)),
        atom: Bits(this.params.atomBits),
      }),
    ),
  );
  /** The even half, then the odd. */
  reads = range(2).map(() => input(Flow(this.#row)));
  entries = range(2).map(() => output(this.#entry));

  build(): void {
    const { depth, atomsPerEntry } = this.params;
    const { row, isOdd, lane, atom } = this.write.data;
    const data = literal(Vec(atom.type, atomsPerEntry), Array(atomsPerEntry).fill(atom)).asBits();

    ['even', 'odd'].forEach((name, half) => {
      const ram = memory(this.#entry, depth / 2).named(name);
      ram.write({ address: row, data, enable: this.write.valid.and(isOdd.eq(half === 1)), mask: oneHot(lane) });
      this.entries[half].set(ram.read(this.reads[half].data, this.reads[half].valid));
    });
  }
}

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
  readonly words: number;
  readonly atomBits: number;
  readonly atomsPerWord: number;
  /** Either half of an atom can be left unwritten. */
  readonly writesHalves: boolean;
}

/**
 * One bank. Even and odd words lie in RAMs of their own, so that any two neighbours can be read together. It is
 * written an atom at a time. Reads take a cycle.
 */
export class BufferBank extends Module<BankParams> {
  readonly #row = UInt(indexBits(this.params.words / 2));
  readonly #word = Bits(this.params.atomBits * this.params.atomsPerWord);
  write = input(
    Flow(
      Struct({
        row: this.#row,
        isOdd: Bool,
        lane: UInt(indexBits(this.params.atomsPerWord)),
        skips: UInt(this.params.writesHalves ? 2 : 0),
        atom: Bits(this.params.atomBits),
      }),
    ),
  );
  /** The even half, then the odd. */
  reads = range(2).map(() => input(Flow(this.#row)));
  words = range(2).map(() => output(this.#word));

  build(): void {
    const { words, atomsPerWord, writesHalves } = this.params;
    const { row, isOdd, lane, skips, atom } = this.write.data;
    const data = literal(Vec(atom.type, atomsPerWord), Array(atomsPerWord).fill(atom)).asBits();
    const mask = oneHot(lane).flatMap((isLane) =>
      writesHalves ? skips.toBools().map((isSkipped) => isLane.and(isSkipped.not())) : isLane,
    );

    ['even', 'odd'].forEach((name, half) => {
      const ram = memory(this.#word, words / 2).named(name);
      ram.write({ address: row, data, enable: this.write.valid.and(isOdd.eq(half === 1)), mask });
      this.words[half].set(ram.read(this.reads[half].data, this.reads[half].valid));
    });
  }
}

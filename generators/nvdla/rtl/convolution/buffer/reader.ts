import {
  Bits,
  Bool,
  concat,
  delay,
  Flow,
  indexBits,
  input,
  Module,
  mux,
  output,
  range,
} from '../../../../../dsl/index.js';
import { select, Struct, UInt, uint } from '../../../../../dsl/index.js';
import type { StructType, UIntType } from '../../../../../dsl/index.js';
import { bankBytes, type NvdlaSpec } from '../../../parameters.js';
import type { WithSpec } from '../../links.js';
import { Chunk, Entries, RingRead, wordBytes } from '../links.js';
import { wrapped } from './ring.js';

/** A row of one half of a bank. */
export function HalfAddress(spec: NvdlaSpec): StructType<{ row: UIntType; bank: UIntType }> {
  return Struct({
    row: UInt(indexBits(bankBytes(spec) / wordBytes(spec) / 2)),
    bank: UInt(indexBits(spec.bufferBanks)),
  });
}

/**
 * Reads a word's worth from any byte of a ring, out of the one or two words that it touches. One a cycle; latency 3.
 * `banks` is how many it can span: all, or one.
 */
export class RingReader extends Module<WithSpec & { banks: number }> {
  readonly #entries = Entries(this.params.spec);
  readonly #word = Bits(Chunk(this.params.spec).width);
  ring = input(Struct({ first: this.#entries, capacity: this.#entries, head: UInt(this.#entries.width - 1) }));
  read = input(Flow(RingRead(this.params.spec)));
  bytes = output(this.#word);

  /** To and from the even halves of the banks, then the odd. */
  requests = range(2).map(() => output(Flow(HalfAddress(this.params.spec))));
  banks = range(2).map(() => range(this.params.banks).map(() => input(this.#word)));

  build(): void {
    const { spec, banks } = this.params;
    const { ring, read } = this;
    const [entryBits, wordBits] = [indexBits(spec.macChannels), indexBits(wordBytes(spec))];
    const pairsIn = (entries: UInt): UInt => entries.shr(wordBits - entryBits + 1);

    const { offset, firstByte, endByte } = read.data;
    const entry = offset.shr(entryBits).truncate(this.#entries.width).asUInt().addWrap(ring.head);
    const place = concat(entry, offset.bits(entryBits - 1, 0));
    const inWord = place.truncate(wordBits);
    const word = delay(place.shr(wordBits), { enable: read.valid });
    const byte = delay(inWord, { enable: read.valid });
    const startsOdd = word.bit(0);
    // A word without a wanted byte is left alone: it may be the one that is being written.
    const needsFirst = delay(read.valid.and(inWord.add(firstByte).lt(wordBytes(spec))), { reset: false });
    const needsSecond = delay(read.valid.and(inWord.add(endByte).gt(wordBytes(spec))), { reset: false });

    const [even, odd] = [word.addWrap(1), word].map((either, half) => {
      const pair = wrapped(either.shr(1), pairsIn(ring.capacity)).addWrap(pairsIn(ring.first));
      const address = pair.as(HalfAddress(spec));
      this.requests[half].set({ valid: mux(startsOdd.eq(half === 1), needsFirst, needsSecond), data: address });
      const bank = delay(address.bank.truncate(indexBits(banks)));
      return delay(select(bank, this.banks[half]));
    });

    const start = delay(concat(startsOdd, byte), { cycles: 2 });
    this.bytes.set(bytesFrom(start, even, odd));
  }
}

/** A word's worth of bytes from `start` in the pair, which goes on in `even` if it starts in `odd`. */
function bytesFrom(start: UInt, even: Bits, odd: Bits): Bits {
  const startsOdd: Bool = start.bit(start.width - 1);
  const pair = mux(startsOdd, concat(even, odd), concat(odd, even));
  return pair
    .shr(concat(start.truncate(start.width - 1), uint(0, 3)))
    .truncate(even.width)
    .asBits();
}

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
import type { NvdlaSpec } from '../../../parameters.js';
import type { WithSpec } from '../../links.js';
import { Chunk, Entries, RingRead } from '../links.js';
import { wrapped } from './ring.js';

/** A row of one half of a bank. */
export function HalfAddress({ bufferBanks, bufferDepth }: NvdlaSpec): StructType<{ row: UIntType; bank: UIntType }> {
  return Struct({ row: UInt(indexBits(bufferDepth / 2)), bank: UInt(indexBits(bufferBanks)) });
}

/** Reads a chunk from any byte of a ring, out of the one or two entries that it touches. One a cycle; latency 3. */
export class RingReader extends Module<WithSpec> {
  readonly #entries = Entries(this.params.spec);
  readonly #entry = Bits(Chunk(this.params.spec).width);
  ring = input(Struct({ first: this.#entries, capacity: this.#entries, head: UInt(this.#entries.width - 1) }));
  read = input(Flow(RingRead(this.params.spec)));
  bytes = output(this.#entry);

  /** To and from the even halves of the banks, then the odd. */
  requests = range(2).map(() => output(Flow(HalfAddress(this.params.spec))));
  banks = range(2).map(() => range(this.params.spec.bufferBanks).map(() => input(this.#entry)));

  build(): void {
    const { spec } = this.params;
    const { ring, read } = this;
    const byteBits = indexBits(spec.macChannels);

    const { offset, firstLane, endLane } = read.data;
    const firstByte = offset.bits(byteBits - 1, 0);
    const entry = delay(offset.shr(byteBits).truncate(this.#entries.width).asUInt().addWrap(ring.head), {
      enable: read.valid,
    });
    const byte = delay(firstByte, { enable: read.valid });
    const startsOdd = entry.bit(0);
    // An entry without a wanted lane is left alone: it may be the one that is being written.
    const needsFirst = delay(read.valid.and(firstByte.add(firstLane).lt(spec.macChannels)), { reset: false });
    const needsSecond = delay(read.valid.and(firstByte.add(endLane).gt(spec.macChannels)), { reset: false });

    const [even, odd] = [entry.addWrap(1), entry].map((either, half) => {
      const pair = wrapped(either.shr(1), ring.capacity.shr(1)).addWrap(ring.first.shr(1));
      const address = pair.as(HalfAddress(spec));
      const isNeeded = mux(startsOdd.eq(half === 1), needsFirst, needsSecond);
      this.requests[half].set({ valid: isNeeded, data: address });
      const bank = delay(address.bank);
      return delay(select(bank, this.banks[half]));
    });

    const start = delay(concat(startsOdd, byte), { cycles: 2 });
    this.bytes.set(bytesFrom(start, even, odd));
  }
}

/** An entry's worth of bytes from `start` in the pair, which goes on in `even` if it starts in `odd`. */
function bytesFrom(start: UInt, even: Bits, odd: Bits): Bits {
  const startsOdd: Bool = start.bit(start.width - 1);
  const pair = mux(startsOdd, concat(even, odd), concat(odd, even));
  return pair
    .shr(concat(start.truncate(start.width - 1), uint(0, 3)))
    .truncate(even.width)
    .asBits();
}

import {
  acrossClocks,
  Bool,
  clockInput,
  concat,
  indexBits,
  InputError,
  memory,
  Module,
  mux,
  reg,
  sink,
  source,
  uint,
  UInt,
  when,
  wire,
} from '../../dsl/index.js';
import type { Type } from '../../dsl/index.js';
import { synchronize } from '../cells/synchronizers.js';

/** From this depth on, the items are read a cycle ahead, so that they can lie in a RAM. */
const SHALLOWEST_RAM = 16;

/**
 * Carries a stream from one clock to another, unrelated one. `depth` is any number from 2.
 *
 * An item shows after three or four edges of the read clock, and one more from a depth of 16. From a depth of 8 the
 * slower side moves an item every cycle. Both resets must be active together, synchronous ones for four cycles of
 * each clock. They may end in any order.
 */
export class AsyncFifo<T extends Type> extends Module<{ type: T; depth: number }> {
  writeClock = clockInput();
  readClock = clockInput();
  in = sink(this.params.type);
  out = source(this.params.type);

  override pinName(name: string): string {
    return name.replace(/^(write|read)_clock_/, '$1_');
  }

  build(): void {
    const { type, depth } = this.params;
    if (!Number.isInteger(depth) || depth < 2)
      throw new InputError(`The depth of an AsyncFifo must be a whole number, 2 or more, but is ${depth}.`);
    const items = memory(type, depth);
    const fetches = wire(Bool);
    const write = pointer(depth, this.in.fire);
    const read = this.readClock.run(() => pointer(depth, fetches));

    const readSeen = synchronize(read.gray);
    this.in.ready.set(readSeen.ne(write.grayOfOtherLap));
    items.write({ address: write.address, data: this.in.data, enable: this.in.fire });

    this.readClock.run(() => {
      const writeSeen = synchronize(write.gray);
      const hasItem = writeSeen.ne(read.gray);
      if (depth < SHALLOWEST_RAM) {
        fetches.set(this.out.fire);
        this.out.valid.set(hasItem);
        // An item holds still from before its pointer arrives until after it is taken.
        this.out.data.set(acrossClocks(items.readNow(read.address)));
        return;
      }
      const isFetched = reg(Bool, { reset: false });
      const hasRoom = isFetched.implies(this.out.ready);
      fetches.set(hasItem.and(hasRoom));
      when(hasRoom, () => isFetched.set(hasItem));
      this.out.valid.set(isFetched);
      this.out.data.set(items.read(read.address, fetches));
    });
  }
}

interface Pointer {
  readonly address: UInt;
  /** The address and the parity of its lap, in a register of which each step changes one bit. */
  readonly gray: UInt;
  /** The code of the same address one lap away: where the reader is when the FIFO is full. */
  readonly grayOfOtherLap: UInt;
}

function pointer(depth: number, step: Bool): Pointer {
  const width = indexBits(depth);
  // Odd laps walk the even laps' codes backwards, which closes the cycle at any depth, not only at powers of two.
  const codeOf = (isOddLap: Bool, address: UInt): UInt => {
    const mirrored = depth === 2 ** width ? address.not() : uint(depth - 1, width).subWrap(address);
    const place = mux(isOddLap, mirrored, address);
    return concat(isOddLap, place.xor(place.shr(1)));
  };

  const address = reg(UInt(width), { reset: 0 });
  const gray = reg(UInt(width + 1), { reset: 0 });
  const isOddLap = gray.bit(width);
  const isLast = address.eq(depth - 1);
  const next = depth === 2 ** width ? address.addWrap(1) : mux(isLast, 0, address.addWrap(1));
  when(step, () => {
    address.set(next);
    gray.set(codeOf(isOddLap.xor(isLast), next));
  });
  return { address, gray, grayOfOtherLap: codeOf(isOddLap.not(), address) };
}

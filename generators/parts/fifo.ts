import { assert, bitsFor, Bool, counter, cover, InputError, memory, Module, mux, output } from '../../dsl/index.js';
import { range, reg, select, sink, source, UInt, when, type Type } from '../../dsl/index.js';

/** From this depth on, a FIFO is a RAM. */
export const SHALLOWEST_RAM = 16;

export interface FifoParams<T extends Type> {
  readonly type: T;
  /** The items that it holds: any number from 1. */
  readonly depth: number;
}

/**
 * First in, first out, an item every cycle. Reset empties it. Below `SHALLOWEST_RAM` items it is registers, with
 * latency 1; from there on it is a RAM whose read register is `out.data`, with latency 2. `in.ready` is low just when
 * it is full, except at depth 1, where it also follows `out.ready` through logic to keep the rate.
 */
export class Fifo<T extends Type> extends Module<FifoParams<T>> {
  in = sink(this.params.type);
  out = source(this.params.type);
  /** The items that have entered and not yet left. */
  count = output(UInt(bitsFor(this.params.depth)));

  build(): void {
    const { depth } = this.params;
    if (!Number.isInteger(depth) || depth < 1)
      throw new InputError(`A FIFO's depth must be a whole number, 1 or more, but is ${depth}.`);
    if (depth === 1) {
      this.in.buffer().to(this.out);
      this.count.set(this.out.valid.asUInt());
      return;
    }

    const held = reg(this.count.type, { reset: 0 });
    const [pushes, pops] = [this.in.fire, this.out.fire];
    when(pushes.xor(pops), () => held.set(held.addWrap(mux(pops, 2 ** held.width - 1, 1))));
    this.count.set(held);
    this.in.ready.set(held.ne(depth));

    const tail = counter({ last: depth - 1, step: pushes });
    const stored = depth < SHALLOWEST_RAM ? this.inRegisters(tail.value) : this.inRam(tail.value);
    const reach = stored.head.add(stored.count);
    assert(held.le(depth), 'the count is within the depth');
    assert(stored.head.lt(depth).and(tail.value.lt(depth)), 'the pointers are within the depth');
    assert(reach.eq(tail.value).or(reach.eq(tail.value.add(depth))), 'the pointers are as far apart as the count says');
    cover(held.eq(depth), 'full');
  }

  private inRegisters(tail: UInt): Stored {
    const { type, depth } = this.params;
    const slots = range(depth).map(() => reg(type));
    slots.forEach((slot, i) => when(this.in.fire.and(tail.eq(i)), () => slot.set(this.in.data as never)));
    const head = counter({ last: depth - 1, step: this.out.fire });
    this.out.valid.set(this.count.anySet());
    this.out.data.set(select<T>(head.value, slots) as never);
    return { head: head.value, count: this.count };
  }

  /** The oldest item moves to the read register at once, so the RAM is never full, and equal pointers mean empty. */
  private inRam(tail: UInt): Stored {
    const { type, depth } = this.params;
    const slots = memory(type, depth);
    const isOffered = reg(Bool, { reset: false });
    const head = reg(tail.type, { reset: 0 });
    const fetches = head.ne(tail).and(isOffered.implies(this.out.ready));
    const next = head.addWrap(1);
    when(fetches, () => head.set(depth === 2 ** head.width ? next : mux(head.eq(depth - 1), 0, next)));
    isOffered.set(fetches.or(isOffered.and(this.out.ready.not())));

    slots.write({ address: tail, data: this.in.data, enable: this.in.fire });
    this.out.valid.set(isOffered);
    this.out.data.set(slots.read(head, fetches) as never);
    assert(
      mux(isOffered, this.count.anySet(), this.count.le(1)),
      'the oldest item is on offer, unless it has just come',
    );
    return { head, count: this.count.subWrap(isOffered.asUInt()) };
  }
}

/** The slot to be read next, and how many slots are in use. */
interface Stored {
  readonly head: UInt;
  readonly count: UInt;
}

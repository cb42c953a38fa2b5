import { assert, Bool, Flow, input, Module, mux, output, reg, UInt, when } from '../../../../../dsl/index.js';
import type { WithSpec } from '../../links.js';
import { Entries } from '../links.js';

/** An entry's place in a ring, for one that is less than a lap past the end. */
export function wrapped(entry: UInt, capacity: UInt): UInt {
  return mux(entry.lt(capacity), entry, entry.subWrap(capacity)).truncate(capacity.width - 1);
}

/** The pointers of one ring of entries. Every change shows in the next cycle. */
export class Ring extends Module<WithSpec> {
  readonly #entries = Entries(this.params.spec);
  capacity = input(this.#entries);
  clear = input(Bool);
  append = input(Flow(this.#entries));
  release = input(Flow(this.#entries));
  /** Notes how many entries a layer leaves behind, which `dropKept` then releases. */
  keep = input(Flow(this.#entries));
  dropKept = input(Bool);

  head = output(UInt(this.#entries.width - 1));
  tail = output(UInt(this.#entries.width - 1));
  stored = output(this.#entries);

  build(): void {
    const { append, release, keep, dropKept, capacity } = this;
    const head = reg(this.head.type, { reset: 0 });
    const tail = reg(this.tail.type, { reset: 0 });
    const stored = reg(this.#entries, { reset: 0 });
    const kept = reg(this.#entries, { reset: 0 });

    const frees = release.valid.or(dropKept);
    const freed = mux(dropKept, kept, release.data);
    const grown = mux(append.valid, stored.addWrap(append.data), stored);
    when(this.clear, () => [head, tail, stored, kept].forEach((each) => each.set(0))).otherwise(() => {
      when(append.valid, () => tail.set(wrapped(append.data.addWrap(tail), capacity)));
      when(frees, () => head.set(wrapped(freed.addWrap(head), capacity)));
      stored.set(mux(frees, grown.subWrap(freed), grown));
      when(keep.valid, () => kept.set(keep.data)).elseWhen(dropKept, () => kept.set(0));
    });

    this.head.set(head);
    this.tail.set(tail);
    this.stored.set(stored);
    assert(frees.implies(freed.le(stored)), 'a ring frees only what it holds');
  }
}

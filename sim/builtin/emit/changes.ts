/** Stores values, and flags the blocks that read those which changed. */
import type { Node, Store } from '../lower/graph.js';
import type { Readers, Schedule } from '../schedule/schedule.js';
import { typeFor, type Code, type Type } from './code.js';
import type { Layout } from './layout.js';

/** What every writer of code needs to know. */
export interface Plan {
  readonly layout: Layout;
  readonly schedule: Schedule;
}

/** A running batch keeps the flags of the blocks still to come in a local. */
export interface Running {
  readonly batch: number;
  readonly local: number;
}

/** Flagging more batches than this is worth a branch. */
const MOST_BRANCHLESS = 3;

export class ChangeWriter {
  /** Values that have the same readers share one local, which collects the bits that differ. */
  private readonly differences = new Map<string, { readers: Readers; type: Type; local: number }>();

  constructor(
    private readonly code: Code,
    private readonly plan: Plan,
    private readonly running?: Running,
  ) {}

  update(node: Node, pushValue: (type: Type) => unknown): void {
    const { code } = this;
    const [type, address] = [typeFor(node.width), this.plan.layout.addressOf(node)];
    const value = code.temporary(type);
    pushValue(type);
    code.tee(value).load(address, type).apply('xor', type);
    this.noteDifference(node, type);
    code.store(address, type, () => code.get(value));
  }

  /** Takes from the stack the bits in which something has changed. */
  noteDifference(changed: Node | Store, type: Type): void {
    const readers = this.plan.schedule.readers.get(changed) ?? new Map<number, number>();
    let key: string = type;
    for (const [batch, mask] of readers) key += ` ${batch} ${mask}`;
    const earlier = this.differences.get(key);
    if (earlier) this.code.get(earlier.local).apply('or', type);
    else this.differences.set(key, { readers, type, local: this.code.temporary(type) });
    this.code.set(this.differences.get(key)!.local);
  }

  flagReaders(): void {
    const { code } = this;
    /** For each batch, the flags that each difference sets in it. */
    const terms = new Map<number, { local: number; mask: number }[]>();
    for (const { readers, type, local } of this.differences.values()) {
      if (readers.size > MOST_BRANCHLESS) {
        code.get(local).integer(0, type).apply('ne', type);
        code.when(() => readers.forEach((mask, batch) => this.flag(batch, () => code.integer(mask))));
        continue;
      }
      const allOnes = code.temporary('i32');
      code.integer(0).get(local).integer(0, type).apply('ne', type).apply('sub').set(allOnes);
      for (const [batch, mask] of readers) terms.set(batch, [...(terms.get(batch) ?? []), { local: allOnes, mask }]);
    }
    for (const [batch, masks] of terms) {
      this.flag(batch, () =>
        masks.forEach(({ local, mask }, index) => {
          code.get(local).integer(mask).apply('and');
          if (index > 0) code.apply('or');
        }),
      );
    }
    this.differences.clear();
  }

  private flag(batch: number, pushMask: () => unknown): void {
    const { code, running } = this;
    const address = this.plan.layout.flags + 4 * batch;
    if (batch === running?.batch) {
      pushMask();
      code.get(running.local).apply('or').set(running.local);
    } else {
      code.store(address, 'i32', () => {
        pushMask();
        code.load(address).apply('or');
      });
    }
  }
}

import { InputError } from '../../dsl/layout/index.js';
import type { ProgrammingModel } from './device.js';
import { suggestion } from './nearest.js';
import { ANY_INTERRUPT } from './trace.js';

export function countBits(counts: number[], word: number): number[] {
  for (let bit = 0; bit < 32; bit++) counts[bit] += (word >>> bit) & 1;
  return counts;
}

/** The interrupts that a host has cleared, of which each `await` command takes one. */
export class InterruptTally {
  /** For each status bit, how often the host has cleared it. */
  readonly seen = new Array<number>(32).fill(0);
  private readonly taken = new Array<number>(32).fill(0);
  private takenInAll = 0;

  constructor(private readonly programming: ProgrammingModel) {}

  note(cleared: number): void {
    countBits(this.seen, cleared);
  }

  /** False if no such interrupt is left to take. */
  take(interrupt: string): boolean {
    const { bits } = this.programming.interrupts;
    if (interrupt === ANY_INTERRUPT) {
      if (this.seen.reduce((sum, count) => sum + count) <= this.takenInAll) return false;
    } else {
      if (!Object.hasOwn(bits, interrupt)) {
        throw new InputError(`there is no interrupt ${interrupt}.${suggestion(interrupt, Object.keys(bits))}`);
      }
      if (this.seen[bits[interrupt]] === this.taken[bits[interrupt]]) return false;
      this.taken[bits[interrupt]]++;
    }
    this.takenInAll++;
    return true;
  }
}

import { InputError } from '../dsl/layout/index.js';
import type { Random } from './random.js';

const LONGEST_PAUSE = 48;
/** One stall in this many lasts for a while, so that queues fill up and run dry. */
const PAUSE_ODDS = 128;

export function checkStallPercent(percent: number): void {
  if (!(percent >= 0 && percent < 100)) throw new InputError(`stall is ${percent}, but must be from 0 to 99 percent`);
}

/** Decides, cycle by cycle, whether one side of a handshake takes part. */
export class Stalls {
  private readonly threshold: number;
  private pausedUntil = 0;

  constructor(
    percent: number,
    private readonly random: Random,
  ) {
    checkStallPercent(percent);
    this.threshold = Math.round((percent / 100) * 2 ** 16);
  }

  allows(cycle: number): boolean {
    if (this.threshold === 0) return true;
    if (cycle < this.pausedUntil) return false;
    const draw = this.random.word();
    if ((draw & 0xffff) >= this.threshold) return true;
    if ((draw >>> 16) % PAUSE_ODDS === 0) this.pausedUntil = cycle + this.random.size(2, LONGEST_PAUSE);
    return false;
  }
}

import type { PlayOptions } from '../trace/options.js';

/** The read and the write data of two memories. */
const DATA_CHANNELS = 4;

/** Limits the data beats of all the memories that share it, over a sliding window. */
export class Bandwidth {
  /** The cycles of the last beats, as many as a window allows, oldest first from `next`. */
  private readonly beats: number[] = [];
  private readonly allowed: number;
  private next = 0;

  constructor(
    percent: number,
    private readonly window: number,
  ) {
    this.allowed = Math.max(1, Math.floor((percent * DATA_CHANNELS * window) / 100));
  }

  allows(cycle: number): boolean {
    return cycle >= this.freeAt;
  }

  /** Channels that were allowed in the same cycle can overdraw the window. They pay for it out of the next. */
  take(cycle: number): void {
    this.beats[this.next] = Math.max(cycle, this.freeAt);
    this.next = (this.next + 1) % this.allowed;
  }

  private get freeAt(): number {
    return this.next < this.beats.length ? this.beats[this.next] + this.window : 0;
  }
}

/** There is a limit only if either setting is given. The other then has NVIDIA's default. */
export function bandwidthOf({ bandwidth, bandwidthWindow }: PlayOptions): Bandwidth | undefined {
  return (bandwidth ?? bandwidthWindow) ? new Bandwidth(bandwidth ?? 50, bandwidthWindow ?? 100) : undefined;
}

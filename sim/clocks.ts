import type { Simulation } from './simulator.js';

/** Runs a simulation's clocks, each with a period of its own, in the order of their rising edges. */
export class ClockSchedule {
  /** The clocks that rose in the last call, as a mask. */
  edges = 0;
  private readonly inStep: boolean;
  /** Nanoseconds until each clock next rises. */
  private readonly remaining: number[];

  /** Periods are even numbers of nanoseconds, in the order of the design's clocks. */
  constructor(
    private readonly simulation: Simulation,
    readonly periods: readonly number[],
  ) {
    this.inStep = periods.every((period) => period === periods[0]);
    this.remaining = [...periods];
  }

  /** Makes one `step`, of at most `limit` edges of the same clocks, and returns how many it ran. */
  advance(limit: number): number {
    const { periods, remaining } = this;
    if (this.inStep) return this.simulation.step((this.edges = (1 << periods.length) - 1), limit, periods[0]);

    let gap = remaining[0];
    for (let i = 1; i < periods.length; i++) gap = Math.min(gap, remaining[i]);
    let count = limit;
    this.edges = 0;
    for (let i = 0; i < periods.length; i++) {
      if (remaining[i] === gap) this.edges |= 1 << i;
      // A run of edges must be evenly spaced, and must end before any other clock rises.
      count = Math.min(count, remaining[i] > gap ? Math.ceil(remaining[i] / gap) - 1 : periods[i] === gap ? count : 1);
    }
    count = this.simulation.step(this.edges, count, gap);
    for (let i = 0; i < periods.length; i++)
      remaining[i] = remaining[i] === gap ? periods[i] : remaining[i] - count * gap;
    return count;
  }

  /** Runs until every clock has risen `cycles` times. Returns how often the first one did. */
  runAll(cycles: number): number {
    const slowest = this.periods.indexOf(Math.max(...this.periods));
    let first = 0;
    for (let done = 0; done < cycles;) {
      const count = this.advance(cycles - done);
      if (this.edges & (1 << slowest)) done += count;
      if (this.edges & 1) first += count;
    }
    return first;
  }
}

/** The periods for clocks that run at these multiples of the first one's rate. */
export function periodsFor(rates: readonly number[]): number[] {
  if (rates.every((rate) => rate === 1)) return rates.map(() => 10);
  return rates.map((rate) => Math.max(2, 2 * Math.round(500 / rate)));
}

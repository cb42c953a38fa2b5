import type { AxiMemory } from '../axi/memory.js';
import type { Conditions } from '../conditions.js';
import { SimulationFailure } from '../result.js';

/**
 * How long the buses may stay quiet. A design can only compute on what it has read, so the allowance grows with that:
 * a hang in a small layer ends at once, and a long convolution is left to finish.
 */
const QUIET_CYCLES = { least: 50_000, perByteRead: 64, most: 2_000_000 };
/** A design that keeps the bus busy has this many times as long to deliver a result. */
const BUSY_FACTOR = 10;

/** Ends a run that has hung. It needs a look only at its `deadline`. */
export class Watchdog {
  deadline = 0;
  /** The last cycle in which the trace moved on, or a result was written. */
  lastProgress = 0;
  /** Says what the bench is waiting for. */
  awaited: () => string = () => 'reset';
  private lastCycle = Infinity;

  constructor(
    private readonly conditions: Conditions,
    private readonly buses: readonly AxiMemory[],
  ) {}

  /** `maxCycles` counts from here. */
  start(cycle: number): void {
    this.lastCycle = cycle + (this.conditions.maxCycles ?? Infinity);
    this.lastProgress = this.deadline = cycle;
  }

  /** For the bench's own last checks, which are no part of the workload. */
  liftCycleLimit(): void {
    this.lastCycle = Infinity;
  }

  check(cycle: number): void {
    const { hangCycles, maxCycles, latency = 0, writeLatency = 0, bandwidthWindow = 0 } = this.conditions;
    const bytesRead = this.buses.reduce((sum, bus) => sum + bus.bytesRead, 0);
    const earned = Math.min(QUIET_CYCLES.most, QUIET_CYCLES.least + QUIET_CYCLES.perByteRead * bytesRead);
    const allowance = hangCycles ?? earned + latency + writeLatency + bandwidthWindow;
    const quietSince = Math.max(this.lastProgress, ...this.buses.map((bus) => bus.lastTransfer));
    const [quietEnd, busyEnd] = [quietSince + allowance, this.lastProgress + BUSY_FACTOR * allowance];

    if (cycle >= this.lastCycle) this.fail(cycle, `the limit of ${maxCycles} cycles is reached`);
    if (cycle >= quietEnd) this.fail(cycle, `no memory transfer since cycle ${quietSince}`);
    if (cycle >= busyEnd) this.fail(cycle, `the bus is busy, but no result came since cycle ${this.lastProgress}`);
    this.deadline = Math.min(this.lastCycle, quietEnd, busyEnd);
  }

  fail(cycle: number, why: string): never {
    const findings = [why, ...this.buses.flatMap((bus) => bus.describeUnfinished())].join('; ');
    throw new SimulationFailure('hang', `cycle ${cycle}: hang while waiting for ${this.awaited()}: ${findings}`);
  }
}

import { setImmediate } from 'node:timers/promises';
import type { ClockSchedule } from '../clocks.js';
import type { Conditions } from '../conditions.js';
import { MessageMonitor } from '../monitor.js';
import { SimulationFailure } from '../result.js';
import type { Simulation } from '../simulator.js';

const DEFAULT_LIMITS = { hangCycles: 10_000, maxCycles: 2_000_000 };
/** Time stands still while no task waits for it. After this long, none ever will. */
const PATIENCE_MILLISECONDS = 60_000;

/** Acts by itself on every edge of one clock, as a stream's driver does. */
export interface Agent {
  readonly clock: number;
  /** The outputs are as the edge saw them. Returns whether anything was transferred. */
  sample(cycle: number): boolean;
  /** Sets the inputs for the next edge. */
  drive(cycle: number): void;
  /** Forgets all that was under way. */
  reset(): void;
  /** What a task awaits from it, if anything. */
  readonly awaited?: string;
  /** Set while it has checks to make, which the test must not end without. */
  readonly hasExpectations?: boolean;
  /** Anything else that would explain a hang. */
  describeUnfinished?(): string[];
}

interface Waiter {
  readonly clock: number;
  /** Either the count of that clock's edges to wait for, or a condition and its description. */
  readonly cycle?: number;
  readonly condition?: { holds(): boolean; readonly description: string };
  resolve(): void;
}

/** Moves time on whenever every task of a test waits for it. */
export class Scheduler {
  readonly agents: Agent[] = [];
  readonly messages: MessageMonitor;
  /** The edges of each clock since the first reset. */
  readonly cycles: number[];
  /** Whether the outputs follow from the present inputs and state. */
  isSettled = false;
  private waiters: Waiter[] = [];
  private lastProgress = 0;
  private hasWokenTask = false;
  private failure: { readonly error: unknown } | undefined;
  private onActivity: (() => void) | undefined;
  private readonly limits: typeof DEFAULT_LIMITS;

  constructor(
    private readonly simulation: Simulation,
    readonly clocks: ClockSchedule,
    { hangCycles = DEFAULT_LIMITS.hangCycles, maxCycles = DEFAULT_LIMITS.maxCycles }: Conditions,
  ) {
    this.messages = new MessageMonitor(simulation);
    this.cycles = clocks.periods.map(() => 0);
    this.limits = { hangCycles, maxCycles };
  }

  settle(): void {
    if (!this.isSettled) this.simulation.settle();
    this.isSettled = true;
  }

  /** A promise for a task to wait on. `register` gets the function that wakes the task. */
  suspend<T>(register: (wake: (value: T) => void) => void): Promise<T> {
    this.isSettled = false;
    this.onActivity?.();
    return new Promise((resolve) =>
      register((value) => {
        this.hasWokenTask = true;
        resolve(value);
      }),
    );
  }

  afterCycles(clock: number, count: number): Promise<void> {
    // A long pause is the test's own wish, and no hang of the tasks that wait meanwhile.
    const span = Math.ceil((count * this.clocks.periods[clock]) / this.clocks.periods[0]);
    if (span > this.limits.hangCycles / 2) this.lastProgress = Math.max(this.lastProgress, this.cycles[0] + span);
    return this.suspend((resolve) => this.waiters.push({ clock, cycle: this.cycles[clock] + count, resolve }));
  }

  when(clock: number, holds: () => boolean, description: string): Promise<void> {
    return this.suspend((resolve) => this.waiters.push({ clock, condition: { holds, description }, resolve }));
  }

  /** Ends the run with this error. */
  fail(error: unknown): void {
    this.failure ??= { error };
    this.onActivity?.();
  }

  async run(body: () => Promise<void>): Promise<void> {
    let isDone = false;
    const finish = (): void => {
      isDone = true;
      this.onActivity?.();
    };
    Promise.resolve()
      .then(body)
      .then(finish, (error) => this.fail(error));
    for (;;) {
      // By the next turn of the event loop every woken task, however nested, has run on to its next wait.
      await setImmediate();
      if (this.failure) throw this.failure.error;
      if (isDone && !this.agents.some((agent) => agent.hasExpectations)) return;
      if (this.waiters.length === 0 && !this.agents.some((agent) => agent.awaited)) await this.activity();
      else for (this.hasWokenTask = false; !this.hasWokenTask;) this.advance();
    }
  }

  private activity(): Promise<void> {
    return new Promise((resolve, reject) => {
      const giveUp = (): void => reject(this.hang("a promise that is not the bench's"));
      const timer = setTimeout(giveUp, PATIENCE_MILLISECONDS);
      this.onActivity = () => {
        this.onActivity = undefined;
        clearTimeout(timer);
        resolve();
      };
    });
  }

  private advance(): void {
    const { agents, cycles, clocks, limits } = this;
    const now = cycles[0];
    if (now >= limits.maxCycles) throw this.hang(this.awaited() || 'a tick', `the limit of ${now} cycles is reached`);
    if (!this.waiters.some(({ condition }) => condition) && !agents.some(({ awaited }) => awaited)) {
      this.lastProgress = Math.max(this.lastProgress, now);
    } else if (now - this.lastProgress >= limits.hangCycles) {
      throw this.hang(this.awaited(), `nothing has moved since cycle ${this.lastProgress}`);
    }

    const ticks = this.waiters.map(({ clock, cycle }) => (cycle === undefined ? 1 : cycle - cycles[clock]));
    const count = clocks.advance(agents.length > 0 ? 1 : Math.min(limits.maxCycles - now, ...ticks));
    const rose = ({ clock }: { clock: number }): boolean => ((clocks.edges >> clock) & 1) === 1;
    for (let clock = 0; clock < cycles.length; clock++) if (rose({ clock })) cycles[clock] += count;
    this.isSettled = false;
    this.messages.check(cycles[0] - (clocks.edges & 1));

    const acting = agents.filter(rose);
    for (const agent of acting) if (agent.sample(cycles[agent.clock] - 1)) this.noteProgress();
    for (const agent of acting) agent.drive(cycles[agent.clock]);
    this.waiters = this.waiters.filter((waiter) => {
      const isDue = rose(waiter) && (waiter.condition?.holds() ?? cycles[waiter.clock] >= waiter.cycle!);
      if (isDue) waiter.resolve();
      if (isDue && waiter.condition) this.noteProgress();
      return !isDue;
    });
  }

  private noteProgress(): void {
    this.lastProgress = Math.max(this.lastProgress, this.cycles[0]);
  }

  private awaited(): string {
    const conditions = this.waiters.flatMap(({ condition }) => condition?.description ?? []);
    return [...conditions, ...this.agents.flatMap((agent) => agent.awaited ?? [])].join(', and ');
  }

  private hang(awaited: string, ...reasons: string[]): SimulationFailure {
    const findings = [...reasons, ...this.agents.flatMap((agent) => agent.describeUnfinished?.() ?? [])].join('; ');
    const message = `cycle ${this.cycles[0]}: hang while waiting for ${awaited}${findings && `: ${findings}`}`;
    return new SimulationFailure('hang', message);
  }
}

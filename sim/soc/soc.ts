import { bandwidthOf } from '../axi/bandwidth.js';
import type { Burst } from '../axi/burst.js';
import { AxiMemory, DEFAULT_LATENCY } from '../axi/memory.js';
import { portWithPrefix } from '../axi/pins.js';
import { ClockSchedule, periodsFor } from '../clocks.js';
import { type Conditions, drawClockRatio } from '../conditions.js';
import { checkKnown, MessageMonitor } from '../monitor.js';
import { pinNamed, writePin } from '../pins.js';
import type { Random } from '../random.js';
import { resetDesign } from '../reset.js';
import { SimulationFailure } from '../result.js';
import type { Pin, Simulation } from '../simulator.js';
import { emptyMemories } from '../trace/player.js';
import type { MemoryName } from '../trace/trace.js';
import type { AccessKind } from './csb.js';
import { type RegisterHost, registerHost } from './host.js';
import type { BenchPins } from './pins.js';
import { Watchdog } from './watchdog.js';

const RESET_CYCLES = 32;
/** In cycles of the slower clock. */
const ANSWER_CYCLES = 10_000;
const LONGEST_STEP = 1 << 20;
const LONGEST_HOST_PAUSE = 8;

export function clocksOf({ clocks: { core, host } }: BenchPins): string[] {
  return host === undefined || host === core ? [core] : [core, host];
}

/** Thrown when the cycle in `Soc.stopAt` comes. */
export class Stopped extends Error {}

/** All that surrounds an accelerator from one reset to the next: clocks, a host and memories. Cycles are the core's. */
export class Soc {
  readonly memories = emptyMemories();
  readonly buses: readonly AxiMemory[];
  readonly watchdog: Watchdog;
  readonly messages: MessageMonitor;
  readonly clockRatio: number;
  private stopCycle = Infinity;
  private readonly clocks: ClockSchedule;
  private readonly hostClock: number;
  private readonly host: RegisterHost;
  private readonly interrupt: number;
  /** On a four-state simulator, every output. */
  private readonly checkedForX: readonly Pin[];
  /** How many cycles the memories can do without a look. */
  private quiet = 1;

  /** Resets the design. `cycle` is 0 at power-up, and otherwise where the last `Soc` left off. */
  constructor(
    private readonly simulation: Simulation,
    pins: BenchPins,
    private readonly conditions: Conditions,
    private readonly random: Random,
    onWrite: (memory: MemoryName, burst: Burst) => void,
    public cycle: number,
  ) {
    const { stall = 0 } = conditions;
    const hasHostClock = clocksOf(pins).length > 1;
    this.clockRatio = hasHostClock ? drawClockRatio(conditions, random) : 1;
    this.clocks = new ClockSchedule(simulation, periodsFor(hasHostClock ? [1, this.clockRatio] : [1]));
    this.hostClock = hasHostClock ? 0b10 : 0b01;
    this.interrupt = pinNamed(simulation, pins.interrupt, 'output').offset;
    this.messages = new MessageMonitor(simulation);
    this.checkedForX = [...simulation.pins.values()].filter((pin) => simulation.unknown && pin.direction === 'output');

    this.reset(pins);
    this.host = registerHost(simulation, pins, stall, random);
    const bandwidth = bandwidthOf(conditions);
    const { outstanding: all = Infinity, outstandingReads: reads = all, outstandingWrites: writes = all } = conditions;
    const outstanding = Math.min(all, reads, writes) < Infinity ? { all, reads, writes } : undefined;
    this.buses = Object.entries(pins.memories).map(([key, { prefix, longestBurst, latency }]) => {
      const name = key as MemoryName;
      const drawn = random.pick([4, DEFAULT_LATENCY.read, Math.max(1, latency)]);
      return new AxiMemory(simulation, {
        port: portWithPrefix(simulation, prefix),
        longestBurst,
        stall,
        memory: this.memories[name],
        readLatency: conditions.latency ?? (stall ? drawn : DEFAULT_LATENCY.read),
        writeLatency: conditions.writeLatency ?? (stall ? random.size(4, 256) : DEFAULT_LATENCY.write),
        random: random.fork(),
        bandwidth,
        outstanding,
        onRead: conditions.transactions && ((burst) => this.logBurst('read', name, burst)),
        onWrite: (burst) => {
          this.logBurst('write', name, burst);
          onWrite(name, burst);
        },
      });
    });
    for (const bus of this.buses) bus.drive(this.cycle, 1);
    this.watchdog = new Watchdog(conditions, this.buses);
  }

  /** Makes whatever runs into this cycle throw `Stopped`. */
  stopAt(cycle: number): void {
    this.stopCycle = cycle;
    this.watchdog.deadline = this.cycle;
  }

  idle(cycles: number): void {
    for (const end = this.cycle + cycles; this.cycle < end;) this.advance(end - this.cycle);
  }

  /** Posted, unless told otherwise; under stalls, either kind. */
  write(address: number, value: number, nonPosted = !!this.conditions.stall && this.random.chance(0.3)): void {
    this.access(nonPosted ? 'nonPosted' : 'posted', address, value);
    this.conditions.transactions?.register(this.cycle, 'write', address, value);
    this.awaitAnswer();
  }

  read(address: number): number {
    this.access('read', address, 0);
    this.awaitAnswer();
    this.conditions.transactions?.register(this.cycle, 'read', address, this.host.data);
    return this.host.data;
  }

  /** The level of the interrupt pin now, between two edges. */
  get isInterrupting(): boolean {
    this.simulation.settle();
    return this.simulation.words[this.interrupt] !== 0;
  }

  /** Waits until the interrupt pin has this level, and returns the cycle in which it first had. */
  awaitPin(level: boolean, timeout = Infinity): number {
    const { words, wake } = this.simulation;
    if (this.isInterrupting === level) return this.cycle;
    wake[this.interrupt] = Number(level);
    for (const end = this.cycle + timeout; (words[this.interrupt] !== 0) !== level;) {
      if (this.cycle >= end) this.watchdog.fail(this.cycle, `the time-out of ${timeout} cycles is reached`);
      this.advance(level ? Math.min(LONGEST_STEP, end - this.cycle) : 1);
    }
    wake[this.interrupt] = 0;
    return this.cycle - (this.clocks.edges & 1);
  }

  /** Waits for the interrupt pin, reads the status register and clears the bits that were set. */
  serviceInterrupt(statusAddress: number, timeout?: number): { status: number; cycle: number } {
    const sleeps = !this.isInterrupting;
    const cycle = this.awaitPin(true, timeout);

    // A sleeping host sees the pin one edge late. It makes that cycle up by clearing as the answer arrives, so that
    // cycle counts are those of a host that watches the pin all the time.
    this.access('read', statusAddress, 0);
    if (sleeps && !this.conditions.stall && this.clockRatio === 1) this.awaitAnswer(true);
    else this.awaitAnswer();
    const status = this.host.unanswered ? this.host.peekAnswer!()! : this.host.data;
    this.conditions.transactions?.register(this.cycle, 'read', statusAddress, status);
    this.write(statusAddress, status);
    return { status, cycle };
  }

  private logBurst(direction: 'read' | 'write', memory: MemoryName, burst: Burst): void {
    this.conditions.transactions?.transfer(this.cycle, direction, memory, {
      address: burst.address,
      bytes: burst.bytes.subarray(0, burst.beats * burst.beatBytes),
      strobes: direction === 'write' ? burst.strobes : undefined,
    });
  }

  private access(kind: AccessKind, address: number, value: number): void {
    const { stall = 0 } = this.conditions;
    if (stall > 0 && this.random.chance(stall / 100)) this.idle(this.random.size(1, LONGEST_HOST_PAUSE));
    this.host.offer(kind, address, value);
    for (const start = this.cycle; this.host.offered;) this.waitForHost(start, 'did not take the request');
  }

  /** With `justBefore`, stops short of the edge that delivers a read's answer. */
  private awaitAnswer(justBefore = false): void {
    for (const start = this.cycle; this.host.unanswered; this.waitForHost(start, 'gave no answer')) {
      if (!justBefore) continue;
      this.simulation.settle();
      if (this.host.peekAnswer?.() !== undefined) return;
    }
    if (!this.host.wasRefused) return;
    throw new SimulationFailure('protocol', `cycle ${this.cycle}: ${this.watchdog.awaited()} got an error response`);
  }

  private waitForHost(start: number, complaint: string): void {
    const patience = this.conditions.replyTimeout ?? Math.ceil(ANSWER_CYCLES / Math.min(1, this.clockRatio));
    if (this.cycle - start >= patience)
      this.watchdog.fail(this.cycle, `the register port ${complaint} in ${patience} cycles`);
    this.advance(1);
  }

  /** One `step`, and all that follows from it. This is the inner loop: it must not allocate. */
  private advance(limit: number): void {
    const { watchdog, buses, clocks, checkedForX } = this;
    if (this.cycle >= watchdog.deadline) this.checkTime();
    const count = clocks.advance(
      checkedForX.length > 0 ? 1 : Math.min(limit, this.quiet, watchdog.deadline - this.cycle),
    );
    const isCoreEdge = (clocks.edges & 1) !== 0;
    const sampled = isCoreEdge ? (this.cycle += count) - 1 : this.cycle;

    this.messages.check(sampled);
    for (let i = 0; i < checkedForX.length; i++) checkKnown(this.simulation, checkedForX[i], sampled);
    if (clocks.edges & this.hostClock) this.host.sample(sampled);
    if (!isCoreEdge) return;
    let quiet = LONGEST_STEP;
    for (let i = 0; i < buses.length; i++) {
      buses[i].sample(sampled);
      quiet = buses[i].drive(this.cycle, quiet);
    }
    this.quiet = quiet;
  }

  private checkTime(): void {
    if (this.cycle >= this.stopCycle) throw new Stopped();
    this.watchdog.check(this.cycle);
    this.watchdog.deadline = Math.min(this.watchdog.deadline, this.stopCycle);
  }

  private reset({ reset, tieOffs = {} }: BenchPins): void {
    const { simulation } = this;
    simulation.words.fill(0);
    simulation.wake.fill(0);
    for (const [name, value] of Object.entries(tieOffs))
      writePin(simulation.words, pinNamed(simulation, name, 'input'), BigInt(value));
    const resets = [{ pin: pinNamed(simulation, reset.pin, 'input'), activeLow: reset.activeLow }];
    this.cycle += resetDesign(simulation, this.clocks, resets, { cycles: RESET_CYCLES, isPowerUp: this.cycle === 0 });
    this.cycle += this.clocks.runAll(RESET_CYCLES);
  }
}

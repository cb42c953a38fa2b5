import { SimulationFailure } from '../result.js';
import { attempt, checkMemory, placed } from '../trace/checks.js';
import type { Poll, TraceFailure } from '../trace/checks.js';
import type { ProgrammingModel } from '../trace/device.js';
import { countBits, InterruptTally } from '../trace/interrupts.js';
import type { PlayOptions } from '../trace/options.js';
import type { RegisterRead } from '../trace/player.js';
import { addressOf, registerAddresses, startsWork } from '../trace/registers.js';
import { type Command, levelsFor, type Trace } from '../trace/trace.js';
import type { Comparison } from './comparison.js';
import type { Checkpoint, Expectations } from './golden.js';
import type { Soc } from './soc.js';

const POLL_INTERVAL = 16;
/** For the polls that give up, as in NVIDIA's test bench. */
const CHECKS = { attempts: 100, interval: 100 };
/** How long the host lets the interrupt pin take to fall after clearing the status. */
const FALL_CYCLES = 32;
/** The design is watched for this long after a trace, beyond the time that a write takes. */
const TAIL_CYCLES = 300;

/** What has been measured of one trace. */
export class Playback {
  firstEnable: number | undefined;
  lastEvent = 0;
  readonly reads: RegisterRead[] = [];
  /** The polls that failed under `continueOnFail`. */
  readonly failures: TraceFailure[] = [];

  /** With `stopAfter`, the run throws `Stopped` that many cycles after the first enable. */
  constructor(readonly stopAfter = Infinity) {}

  get cycles(): number {
    return this.firstEnable === undefined ? 0 : Math.max(0, this.lastEvent - this.firstEnable);
  }
}

/** Plays traces on the hardware, one after another, as its host would. */
export class RtlPlayer {
  private readonly addresses: ReadonlyMap<string, number>;
  private readonly statusAddress: number;
  private readonly interrupts: InterruptTally;
  /** The status bits that the trace itself has read as set, and has yet to clear. */
  private pending = 0;
  private wasInterrupting = false;
  private options: PlayOptions = {};

  constructor(
    private readonly soc: Soc,
    private readonly programming: ProgrammingModel,
    private readonly comparison: Comparison,
  ) {
    this.addresses = registerAddresses(programming);
    this.interrupts = new InterruptTally(programming);
    this.statusAddress = this.addresses.get(programming.interrupts.status)!;
  }

  /** The model has played the trace already, so every name in it is known to exist. */
  play({ commands, options = {} }: Trace, expectations: Expectations, playback: Playback): void {
    const { soc } = this;
    this.options = options;
    this.wasInterrupting = soc.isInterrupting;
    for (const [index, command] of commands.entries()) {
      soc.watchdog.lastProgress = soc.cycle;
      soc.watchdog.awaited = () => this.describeWait(command);
      const watchesPin = commands.at(index + 1)?.kind === 'awaitPin';
      const isInterrupting = watchesPin && soc.isInterrupting;
      // The model's failure is reported already, and the hardware would only wait in vain.
      if (!expectations.failedPolls.has(index)) this.perform(command, expectations.checkpoints.get(index), playback);
      else attempt(command as Poll, this.host, options);
      this.wasInterrupting = command.kind === 'write' ? isInterrupting : watchesPin && soc.isInterrupting;
    }
    this.finish(expectations.end);
  }

  private get host(): Parameters<typeof attempt>[1] {
    return { memories: this.soc.memories, read: (register) => this.read(register) };
  }

  private read(register: string): number {
    const address = addressOf(this.addresses, register);
    const value = this.soc.read(address);
    if (address === this.statusAddress) this.pending = value;
    return value;
  }

  private perform(command: Command, checkpoint: Checkpoint | undefined, playback: Playback): void {
    const { soc, comparison } = this;
    const { seen } = this.interrupts;
    switch (command.kind) {
      case 'clear':
        return soc.memories[command.range.memory].clear(command.range.address, command.range.size);
      case 'load':
        return soc.memories[command.memory].load(command.address, command.bytes);
      case 'write': {
        const address = addressOf(this.addresses, command.register);
        soc.write(address, command.value, command.nonPosted);
        if (address === this.statusAddress) {
          this.interrupts.note(this.pending & command.value);
          this.pending &= ~command.value;
        }
        if (!startsWork(this.programming, command) || playback.firstEnable !== undefined) return;
        playback.firstEnable = soc.cycle;
        return soc.stopAt(soc.cycle + playback.stopAfter);
      }
      case 'read': {
        const value = this.read(command.register);
        playback.reads.push({ register: command.register, value });
        return comparison.checkRead(command.register, value, checkpoint!, seen, soc.cycle);
      }
      case 'poll':
      case 'expect':
      case 'expectMemory':
        return this.poll(command, playback);
      case 'await':
        this.awaitInterrupt(command.interrupt, playback);
        return comparison.checkWritten(checkpoint!, seen, soc.cycle);
      case 'awaitPin':
        for (const level of levelsFor(command, this.wasInterrupting)) {
          const cycle = soc.awaitPin(level, this.options.interruptTimeout);
          if (level) playback.lastEvent = cycle;
        }
        return;
      case 'checkCrc':
      case 'compare': {
        const failure = checkMemory(command, soc.memories);
        if (!failure) return;
        const missing = comparison.firstMissing();
        const note = missing
          ? `; the RTL has not written ${missing.place}`
          : '; the RTL wrote what the golden model did';
        throw new SimulationFailure('crc', failure.error + note);
      }
    }
  }

  private poll(command: Poll, playback: Playback): void {
    const { soc, options, host } = this;
    const { attempts, interval } = pacingOf(command, options);
    let unmet = attempt(command, host, options);
    soc.watchdog.awaited = () => this.describeWait(command, unmet);
    let made = 1;
    for (; unmet && made < attempts; made++) {
      // The host's own pause is no hang.
      soc.watchdog.lastProgress += Math.max(0, interval - CHECKS.interval);
      soc.idle(interval);
      unmet = attempt(command, host, options);
    }
    if (command.kind === 'poll') playback.lastEvent = soc.cycle;
    if (!unmet) return;
    const error = placed(command, `cycle ${soc.cycle}: expected ${unmet}, after ${made} attempt${made > 1 ? 's' : ''}`);
    if (!options.continueOnFail) throw new SimulationFailure('mismatch', error);
    playback.failures.push({ failure: 'mismatch', error });
  }

  private awaitInterrupt(interrupt: string, playback: Playback): void {
    const { soc } = this;
    while (!this.interrupts.take(interrupt)) {
      const { status, cycle } = soc.serviceInterrupt(this.statusAddress, this.options.interruptTimeout);
      this.interrupts.note(status);
      this.pending = 0;
      playback.lastEvent = cycle;
      for (let i = 0; i < FALL_CYCLES && soc.isInterrupting; i++) soc.idle(1);
    }
  }

  /** Lets work that the trace did not wait for end, and looks out for anything that should not follow. */
  private finish(end: Checkpoint): void {
    const { soc, comparison } = this;
    soc.watchdog.lastProgress = soc.cycle;
    soc.watchdog.awaited = () => comparison.firstMissing()?.place ?? 'the end of the trace';
    while (comparison.missingBytes > 0) soc.idle(POLL_INTERVAL);
    soc.stopAt(Infinity);
    soc.watchdog.liftCycleLimit();
    soc.idle(TAIL_CYCLES);
    comparison.checkNoExtraInterrupt(
      end,
      countBits([...this.interrupts.seen], soc.read(this.statusAddress)),
      soc.cycle,
    );
  }

  private describeWait(command: Command, unmet?: string): string {
    const place = command.place === undefined ? '' : ` (${command.place})`;
    if (command.kind === 'write' || command.kind === 'read') return `a ${command.kind} of ${command.register}${place}`;
    const missing = this.comparison.firstMissing();
    const owed = missing ? `, with ${missing.place} still unwritten` : '';
    if (command.kind === 'await') return `interrupt ${command.interrupt}${place}${owed}`;
    if (command.kind === 'awaitPin') return `the interrupt pin (${command.event})${place}${owed}`;
    return `${unmet ?? ('register' in command ? `a read of ${command.register}` : command.kind)}${place}${owed}`;
  }
}

function pacingOf({ kind }: Poll, options: PlayOptions): { attempts: number; interval: number } {
  const usual = kind === 'poll' ? { attempts: Infinity, interval: POLL_INTERVAL } : CHECKS;
  const port = kind === 'expectMemory' ? 'memory' : 'register';
  return {
    attempts: options.ignorePoll ? 1 : (options[`${port}PollAttempts`] ?? usual.attempts),
    interval: options[`${port}PollInterval`] ?? usual.interval,
  };
}

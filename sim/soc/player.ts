import { SimulationFailure } from '../result.js';
import type { ProgrammingModel } from '../trace/device.js';
import { hex } from '../trace/format.js';
import { checkCrc, type RegisterRead } from '../trace/player.js';
import { registerAddresses } from '../trace/registers.js';
import type { Command, Trace } from '../trace/trace.js';
import type { Comparison } from './comparison.js';
import { type Checkpoint, countBits, type Expectations } from './golden.js';
import type { Soc } from './soc.js';

const POLL_INTERVAL = 16;
/** How long the host lets the interrupt pin take to fall after clearing the status. */
const FALL_CYCLES = 32;
/** The design is watched for this long after a trace, beyond the time that a write takes. */
const TAIL_CYCLES = 300;

/** What has been measured of one trace. */
export class Playback {
  firstEnable: number | undefined;
  lastEvent = 0;
  readonly reads: RegisterRead[] = [];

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
  /** For each status bit, how often the host has cleared it, and how often a command has taken it. */
  private readonly seen = new Array<number>(32).fill(0);
  private readonly taken = new Array<number>(32).fill(0);

  constructor(
    private readonly soc: Soc,
    private readonly programming: ProgrammingModel,
    private readonly comparison: Comparison,
  ) {
    this.addresses = registerAddresses(programming);
    this.statusAddress = this.addresses.get(programming.interrupts.status)!;
  }

  /** The model has played the trace already, so every name in it is known to exist. */
  play({ commands }: Trace, expectations: Expectations, playback: Playback): void {
    const { soc } = this;
    for (const [index, command] of commands.entries()) {
      soc.watchdog.lastProgress = soc.cycle;
      soc.watchdog.awaited = () => this.describeWait(command);
      this.perform(command, expectations.checkpoints.get(index), playback);
    }
    this.finish(expectations.end);
  }

  private perform(command: Command, checkpoint: Checkpoint | undefined, playback: Playback): void {
    const { soc, comparison } = this;
    switch (command.kind) {
      case 'clear':
        return soc.memories[command.range.memory].clear(command.range.address, command.range.size);
      case 'load':
        return soc.memories[command.memory].load(command.address, command.bytes);
      case 'write': {
        soc.write(this.addresses.get(command.register)!, command.value);
        const isEnable = command.value & 1 && command.register.endsWith(`.${this.programming.enableRegister}`);
        if (!isEnable || playback.firstEnable !== undefined) return;
        playback.firstEnable = soc.cycle;
        return soc.stopAt(soc.cycle + playback.stopAfter);
      }
      case 'read': {
        const value = soc.read(this.addresses.get(command.register)!);
        playback.reads.push({ register: command.register, value });
        return comparison.checkRead(command.register, value, checkpoint!, this.seen, soc.cycle);
      }
      case 'poll':
        return this.poll(command, playback);
      case 'await':
        this.awaitInterrupt(this.programming.interrupts.bits[command.interrupt], playback);
        return comparison.checkWritten(checkpoint!, this.seen, soc.cycle);
      case 'checkCrc': {
        const failure = checkCrc(command, soc.memories);
        if (!failure) return;
        const missing = comparison.firstMissing();
        const note = missing
          ? `; the RTL has not written ${missing.place}`
          : '; the RTL wrote what the golden model did';
        throw new SimulationFailure('crc', failure.error + note);
      }
    }
  }

  private poll(command: Command & { kind: 'poll' }, playback: Playback): void {
    const { soc } = this;
    const address = this.addresses.get(command.register)!;
    let value = soc.read(address);
    soc.watchdog.awaited = () => this.describeWait(command, `, not ${hex(value)}`);
    for (; value !== command.value >>> 0; value = soc.read(address)) soc.idle(POLL_INTERVAL);
    playback.lastEvent = soc.cycle;
  }

  private awaitInterrupt(bit: number, playback: Playback): void {
    const { soc } = this;
    while (this.seen[bit] === this.taken[bit]) {
      const { status, cycle } = soc.serviceInterrupt(this.statusAddress);
      countBits(this.seen, status);
      playback.lastEvent = cycle;
      for (let i = 0; i < FALL_CYCLES && soc.isInterrupting; i++) soc.idle(1);
    }
    this.taken[bit]++;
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
    comparison.checkNoExtraInterrupt(end, countBits([...this.seen], soc.read(this.statusAddress)), soc.cycle);
  }

  private describeWait(command: Command, detail = ''): string {
    const place = command.place === undefined ? '' : ` (${command.place})`;
    if (command.kind === 'write' || command.kind === 'read') return `a ${command.kind} of ${command.register}${place}`;
    const missing = this.comparison.firstMissing();
    const owed = missing ? `, with ${missing.place} still unwritten` : '';
    if (command.kind === 'poll')
      return `${command.register} to read ${hex(command.value >>> 0)}${detail}${place}${owed}`;
    return `${command.kind === 'await' ? `interrupt ${command.interrupt}` : command.kind}${place}${owed}`;
  }
}

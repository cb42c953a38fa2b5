/** Plays a trace on a golden model. */

import { InputError } from '../../dsl/layout/index.js';
import { attempt, checkMemory, isPoll, joinFailures, placed } from './checks.js';
import type { Poll, TraceFailure } from './checks.js';
import type { DeviceModel, Memories, ProgrammingModel } from './device.js';
import { InterruptTally } from './interrupts.js';
import { SparseMemory } from './memory.js';
import type { PlayOptions } from './options.js';
import { addressOf, registerAddresses } from './registers.js';
import { levelsFor } from './trace.js';
import type { Command, CommandOf, Trace } from './trace.js';

/** The golden model of an accelerator, built for one spec. */
export interface Device {
  readonly programming: ProgrammingModel;
  create(memories: Memories): DeviceModel;
}

export type TraceResult = { readonly pass: true } | ({ readonly pass: false } & TraceFailure);

export interface RegisterRead {
  readonly register: string;
  readonly value: number;
}

export function emptyMemories(): Memories {
  return { primary: new SparseMemory(), secondary: new SparseMemory() };
}

/** A host with a freshly reset model and empty memories. `step` lets a caller keep it abreast of a simulation. */
export class ModelPlayer {
  readonly memories = emptyMemories();
  readonly model: DeviceModel;
  /** What each `read` command returned, in order. */
  readonly reads: RegisterRead[] = [];
  private readonly programming: ProgrammingModel;
  private readonly addresses: ReadonlyMap<string, number>;
  private readonly interrupts: InterruptTally;
  /** The level from which an edge of the interrupt pin counts. */
  private wasInterrupting = false;

  constructor(device: Device) {
    this.programming = device.programming;
    this.addresses = registerAddresses(device.programming);
    this.interrupts = new InterruptTally(device.programming);
    this.model = device.create(this.memories);
  }

  /** Plays to the end or to the failure that stops it. `onAwait` is called after each interrupt, with its index. */
  play({ commands, options = {} }: Trace, onAwait?: (command: CommandOf<'await'>, index: number) => void): TraceResult {
    const failures: TraceFailure[] = [];
    for (const [index, command] of commands.entries()) {
      const failure = this.step(command, options);
      if (failure) failures.push(failure);
      if (failure && !(options.continueOnFail && isPoll(command))) break;
      if (command.kind === 'await') onAwait?.(command, index);
    }
    const failure = joinFailures(failures);
    return failure ? { pass: false, ...failure } : { pass: true };
  }

  /** Plays one command. Wrong programming throws an `InputError`. */
  step(command: Command, options: PlayOptions = {}): TraceFailure | undefined {
    const isInterrupting = this.model.interrupt;
    try {
      return this.perform(command, options);
    } catch (error) {
      throw error instanceof InputError ? new InputError(placed(command, error.message)) : error;
    } finally {
      this.wasInterrupting = command.kind === 'write' ? isInterrupting : this.model.interrupt;
    }
  }

  read(register: string): number {
    return this.model.read(addressOf(this.addresses, register)) >>> 0;
  }

  private perform(command: Command, options: PlayOptions): TraceFailure | undefined {
    switch (command.kind) {
      case 'clear':
        this.memories[command.range.memory].clear(command.range.address, command.range.size);
        return undefined;
      case 'load':
        this.memories[command.memory].load(command.address, command.bytes);
        return undefined;
      case 'write':
        this.model.write(addressOf(this.addresses, command.register), command.value >>> 0);
        return undefined;
      case 'read':
        this.reads.push({ register: command.register, value: this.read(command.register) });
        return undefined;
      case 'poll':
      case 'expect':
      case 'expectMemory':
        return this.poll(command, options);
      case 'await':
        return this.awaitInterrupt(command);
      case 'awaitPin':
        return this.awaitPin(command);
      case 'checkCrc':
      case 'compare':
        return checkMemory(command, this.memories);
    }
  }

  private poll(command: Poll, options: PlayOptions): TraceFailure | undefined {
    for (let unmet; (unmet = attempt(command, this, options));) {
      if (this.model.advance()) continue;
      if (command.kind === 'poll') return this.hang(command, unmet);
      return { failure: 'mismatch', error: placed(command, `expected ${unmet}`) };
    }
    return undefined;
  }

  /** Acts as an interrupt handler does: whenever the pin is high, it notes and clears every status bit. */
  private awaitInterrupt(command: CommandOf<'await'>): TraceFailure | undefined {
    const { status, bits } = this.programming.interrupts;
    const { interrupt } = command;
    while (!this.interrupts.take(interrupt)) {
      if (this.model.interrupt) {
        const raised = this.read(status);
        this.model.write(addressOf(this.addresses, status), raised);
        this.interrupts.note(raised);
        if (this.interrupts.take(interrupt)) break;
      }
      if (this.model.advance()) continue;
      const isMasked = interrupt in bits ? (this.read(status) >>> bits[interrupt]) & 1 : this.read(status);
      return this.hang(command, `interrupt ${interrupt}${isMasked ? `, which is set in ${status} but masked` : ''}`);
    }
    return undefined;
  }

  private awaitPin(command: CommandOf<'awaitPin'>): TraceFailure | undefined {
    const { status } = this.programming.interrupts;
    for (const level of levelsFor(command, this.wasInterrupting)) {
      while (this.model.interrupt !== level) {
        if (this.model.advance()) continue;
        const why = this.read(status) === 0 ? '' : `, with bits of ${status} set ${level ? 'but masked' : 'still'}`;
        return this.hang(command, `the interrupt pin to ${level ? 'rise' : 'fall'}${why}`);
      }
    }
    return undefined;
  }

  private hang(command: Command, awaited: string): TraceFailure {
    return {
      failure: 'hang',
      error: placed(command, `hang while waiting for ${awaited}: ${this.model.describeStall()}`),
    };
  }
}

export function playTrace(trace: Trace, device: Device): TraceResult {
  return new ModelPlayer(device).play(trace);
}

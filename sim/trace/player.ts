/** Plays a trace on a golden model. */

import { InputError } from '../../dsl/layout/index.js';
import { crcOfRange } from './crc.js';
import type { DeviceModel, Memories, ProgrammingModel } from './device.js';
import { hex } from './format.js';
import { SparseMemory } from './memory.js';
import { suggestion } from './nearest.js';
import { registerAddresses } from './registers.js';
import type { Command, Trace } from './trace.js';

/** The golden model of an accelerator, built for one spec. */
export interface Device {
  readonly programming: ProgrammingModel;
  create(memories: Memories): DeviceModel;
}

export interface TraceFailure {
  readonly failure: 'crc' | 'hang';
  readonly error: string;
}

export type TraceResult = { readonly pass: true } | ({ readonly pass: false } & TraceFailure);

export interface RegisterRead {
  readonly register: string;
  readonly value: number;
}

export function emptyMemories(): Memories {
  return { primary: new SparseMemory(), secondary: new SparseMemory() };
}

/** A message, after the `file:line` of the command where it has one. */
export function placed({ place }: Command, message: string): string {
  return place === undefined ? message : `${place}: ${message}`;
}

/** Carries out a `checkCrc` command on the memories of a model or of a test bench. */
export function checkCrc(command: Command & { kind: 'checkCrc' }, memories: Memories): TraceFailure | undefined {
  const crc = crcOfRange(memories, command.range);
  if (crc === command.crc >>> 0) return undefined;
  const { memory, address, size } = command.range;
  const range = `${size} bytes at ${hex(address)} of ${memory} memory`;
  return {
    failure: 'crc',
    error: placed(command, `the CRC of ${range} is ${hex(crc, 8)}, expected ${hex(command.crc >>> 0, 8)}`),
  };
}

/** A host with a freshly reset model and empty memories. `step` lets a caller keep it abreast of a simulation. */
export class ModelPlayer {
  readonly memories = emptyMemories();
  readonly model: DeviceModel;
  /** What each `read` command returned, in order. */
  readonly reads: RegisterRead[] = [];
  private readonly programming: ProgrammingModel;
  private readonly addresses: ReadonlyMap<string, number>;
  /** For each status bit, the interrupts that were seen and cleared but that no command has taken. */
  private readonly untaken = new Array<number>(32).fill(0);

  constructor(device: Device) {
    this.programming = device.programming;
    this.addresses = registerAddresses(device.programming);
    this.model = device.create(this.memories);
  }

  /** Plays to the end or to the first failure. `onAwait` is called after each interrupt, with its command's index. */
  play({ commands }: Trace, onAwait?: (command: Command & { kind: 'await' }, index: number) => void): TraceResult {
    for (const [index, command] of commands.entries()) {
      const failure = this.step(command);
      if (failure) return { pass: false, ...failure };
      if (command.kind === 'await') onAwait?.(command, index);
    }
    return { pass: true };
  }

  /** Plays one command. Wrong programming throws an `InputError`. */
  step(command: Command): TraceFailure | undefined {
    try {
      return this.perform(command);
    } catch (error) {
      throw error instanceof InputError ? new InputError(placed(command, error.message)) : error;
    }
  }

  private perform(command: Command): TraceFailure | undefined {
    switch (command.kind) {
      case 'clear':
        this.memories[command.range.memory].clear(command.range.address, command.range.size);
        return undefined;
      case 'load':
        this.memories[command.memory].load(command.address, command.bytes);
        return undefined;
      case 'write':
        this.model.write(this.addressOf(command.register), command.value >>> 0);
        return undefined;
      case 'read':
        this.reads.push({ register: command.register, value: this.read(command.register) });
        return undefined;
      case 'poll':
        return this.poll(command);
      case 'await':
        return this.awaitInterrupt(command);
      case 'checkCrc':
        return checkCrc(command, this.memories);
    }
  }

  private poll(command: Command & { kind: 'poll' }): TraceFailure | undefined {
    const { register, value } = command;
    for (let seen = this.read(register); seen !== value >>> 0; seen = this.read(register)) {
      if (!this.model.advance()) return this.hang(command, `${register} to read ${hex(value >>> 0)}, not ${hex(seen)}`);
    }
    return undefined;
  }

  /** Acts as an interrupt handler does: whenever the pin is high, it notes and clears every status bit. */
  private awaitInterrupt(command: Command & { kind: 'await' }): TraceFailure | undefined {
    const { status, bits } = this.programming.interrupts;
    const bit = bits[command.interrupt] as number | undefined;
    if (bit === undefined) {
      throw new InputError(
        `there is no interrupt ${command.interrupt}.${suggestion(command.interrupt, Object.keys(bits))}`,
      );
    }
    while (this.untaken[bit] === 0) {
      if (this.model.interrupt) {
        const raised = this.read(status);
        this.model.write(this.addressOf(status), raised);
        this.untaken.forEach((_, each) => (this.untaken[each] += (raised >>> each) & 1));
      }
      if (this.untaken[bit] === 0 && !this.model.advance()) {
        const masked = (this.read(status) >>> bit) & 1 ? `, which is set in ${status} but masked` : '';
        return this.hang(command, `interrupt ${command.interrupt}${masked}`);
      }
    }
    this.untaken[bit]--;
    return undefined;
  }

  private hang(command: Command, awaited: string): TraceFailure {
    return {
      failure: 'hang',
      error: placed(command, `hang while waiting for ${awaited}: ${this.model.describeStall()}`),
    };
  }

  private read(register: string): number {
    return this.model.read(this.addressOf(register)) >>> 0;
  }

  private addressOf(register: string): number {
    const address = this.addresses.get(register);
    if (address !== undefined) return address;
    throw new InputError(`there is no register ${register}.${suggestion(register, this.addresses.keys())}`);
  }
}

export function playTrace(trace: Trace, device: Device): TraceResult {
  return new ModelPlayer(device).play(trace);
}

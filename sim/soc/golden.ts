/** Plays traces on the golden model ahead of the hardware, and notes all that the hardware can be held to. */

import { isPoll, joinFailures, type TraceFailure } from '../trace/checks.js';
import type { DeviceModel, Memories } from '../trace/device.js';
import { countBits } from '../trace/interrupts.js';
import { type Device, ModelPlayer } from '../trace/player.js';
import { registerAddresses } from '../trace/registers.js';
import type { Command, MemoryName, Trace } from '../trace/trace.js';
import { ExpectedWrites } from './expected-writes.js';

export const MEMORY_NAMES: readonly MemoryName[] = ['primary', 'secondary'];

/** The model's state after a command. */
export interface Checkpoint {
  /** The pieces of work finished so far. */
  readonly work: number;
  /** How often each status bit has been raised. */
  readonly raised: readonly number[];
  /** For a `read`: the value, and whether the model had nothing left to do or to report. */
  readonly read?: { readonly value: number; readonly isIdle: boolean };
}

export interface Expectations {
  /** By the index of each `await` and `read` command. */
  readonly checkpoints: ReadonlyMap<number, Checkpoint>;
  /** After the work that the trace left running. */
  readonly end: Checkpoint;
  /** The indices of the polls that failed, under `continueOnFail`. */
  readonly failedPolls: ReadonlySet<number>;
  /** How the model itself failed. It plays on past a wrong CRC, of which only the first is told. */
  readonly failure?: TraceFailure;
  /** False if the model hung or a poll stopped it, which makes the trace not worth playing on hardware. */
  readonly isComplete: boolean;
}

export class GoldenRun {
  readonly writes = { primary: new ExpectedWrites(), secondary: new ExpectedWrites() };
  private readonly player: ModelPlayer;
  private readonly statusAddress: number;
  private readonly played: Trace[] = [];
  private readonly cleared = new Array<number>(32).fill(0);
  private work = 0;

  /** `afterWork` is called whenever the model has finished a piece of work. */
  constructor(
    private readonly device: Device,
    private readonly afterWork?: (work: number, model: DeviceModel) => void,
  ) {
    const { programming } = device;
    this.statusAddress = registerAddresses(programming).get(programming.interrupts.status)!;
    this.player = new ModelPlayer({ programming, create: (memories) => this.observed(memories) });
  }

  /** Wrong programming throws an `InputError`. */
  play(trace: Trace): Expectations {
    this.played.push(trace);
    const checkpoints = new Map<number, Checkpoint>();
    const [failures, failedPolls] = [[] as TraceFailure[], new Set<number>()];
    const outcome = (isComplete: boolean): Expectations => {
      return { checkpoints, end: this.checkpoint(), failedPolls, failure: joinFailures(failures), isComplete };
    };
    for (const [index, command] of trace.commands.entries()) {
      const failure = this.player.step(command, trace.options);
      if (failure && failures.every((earlier) => earlier.failure !== 'crc')) failures.push(failure);
      if (failure && failure.failure !== 'crc') {
        if (!trace.options?.continueOnFail || !isPoll(command)) return outcome(false);
        failedPolls.add(index);
      }
      if (command.kind === 'await' || command.kind === 'read') checkpoints.set(index, this.checkpoint(command));
    }
    while (this.player.model.advance()) continue;
    return outcome(true);
  }

  /** The layer and element of a byte. The model remembers only the last writer, so an earlier one needs a replay. */
  describe(memory: MemoryName, address: bigint, work: number): string | undefined {
    if (work >= this.work) return this.player.model.describeOutput(memory, address);
    let description: string | undefined;
    const replay = new GoldenRun(this.device, (finished, model) => {
      if (finished === work) description = model.describeOutput(memory, address);
    });
    for (const trace of this.played) if (replay.work < work) replay.play(trace);
    return description;
  }

  private checkpoint(command?: Command): Checkpoint {
    const { model, reads } = this.player;
    const status = model.read(this.statusAddress);
    const state = { work: this.work, raised: countBits([...this.cleared], status) };
    if (command?.kind !== 'read') return state;
    // The only way to ask is to try. That is harmless, since the hardware is already at whatever work there is.
    return { ...state, read: { value: reads.at(-1)!.value, isIdle: status === 0 && !model.advance() } };
  }

  /** The model, with its writes to memory, its pieces of work and its interrupts counted. */
  private observed(memories: Memories): DeviceModel {
    for (const name of MEMORY_NAMES) {
      const write = memories[name].write.bind(memories[name]);
      memories[name].write = (address, bytes) => {
        write(address, bytes);
        this.writes[name].record(address, bytes, this.work + 1);
      };
    }
    const model = this.device.create(memories);
    return {
      get interrupt() {
        return model.interrupt;
      },
      read: (address) => model.read(address),
      write: (address, value) => {
        if (address === this.statusAddress) countBits(this.cleared, value & model.read(address));
        model.write(address, value);
      },
      advance: () => {
        if (!model.advance()) return false;
        this.work++;
        this.afterWork?.(this.work, model);
        return true;
      },
      describeStall: () => model.describeStall(),
      describeOutput: (memory, address) => model.describeOutput(memory, address),
    };
  }
}

/** The bench's ends of a module's streams. */

import type { BoolType, Plain, PlainLike, Type } from '../../dsl/layout/index.js';
import { Handshake } from '../handshake.js';
import type { Random } from '../random.js';
import type { Simulation } from '../simulator.js';
import type { Stalls } from '../stalls.js';
import type { Port } from './port.js';
import type { Agent } from './scheduler.js';

export interface StreamPorts<T extends Type> {
  readonly name: string;
  readonly clock: number;
  readonly valid: Port<BoolType>;
  readonly ready: Port<BoolType>;
  readonly data: Port<T>;
}

/** An item that passed, and the cycle of its stream's clock in which it did. */
export interface Transfer<T extends Type> {
  readonly cycle: number;
  readonly value: Plain<T>;
}

interface Job {
  readonly count: number;
  readonly stalls: Stalls;
  done: number;
}

/** Feeds a sink. While `valid` is low the data is noise, which the module must ignore. */
export class Sender<T extends Type> implements Agent {
  readonly clock: number;
  private jobs: (Job & { readonly items: readonly bigint[]; finish(): void })[] = [];
  private isOffering = false;

  constructor(
    private readonly ports: StreamPorts<T>,
    private readonly random: Random,
  ) {
    this.clock = ports.clock;
    ports.valid.requireDirection('input', 'the bench can receive from this stream, but not send to it');
  }

  get awaited(): string | undefined {
    const [job] = this.jobs;
    return job && `${this.ports.name} to take item ${job.done + 1} of ${job.count}`;
  }

  add(items: readonly bigint[], stalls: Stalls, cycle: number, finish: () => void): void {
    if (this.jobs.push({ items, count: items.length, done: 0, stalls, finish }) === 1) this.drive(cycle);
  }

  sample(cycle: number): boolean {
    if (!this.isOffering || !this.ports.ready.read(cycle)) return false;
    this.isOffering = false;
    if (++this.jobs[0].done === this.jobs[0].count) this.jobs.shift()!.finish();
    return true;
  }

  drive(cycle: number): void {
    if (this.isOffering) return;
    const { valid, data } = this.ports;
    const [job] = this.jobs;
    this.isOffering = job !== undefined && job.stalls.allows(cycle);
    valid.write(BigInt(this.isOffering));
    data.write(this.isOffering ? job.items[job.done] : this.random.bits(data.type.width));
  }

  reset(): void {
    this.jobs = [];
    this.isOffering = false;
    this.drive(0);
  }
}

/** Records a stream's transfers without taking part, and checks that `valid` and `data` hold until `ready`. */
export class Monitor<T extends Type> implements Agent {
  readonly clock: number;
  readonly transfers: Transfer<T>[] = [];
  protected readonly handshake: Handshake;

  constructor(
    simulation: Simulation,
    protected readonly ports: StreamPorts<T>,
  ) {
    this.clock = ports.clock;
    this.handshake = new Handshake(simulation, ports.valid.pins[0], ports.ready.pins[0], ports.data.pins);
  }

  sample(cycle: number): boolean {
    const hasPassed = this.handshake.sample(cycle);
    if (hasPassed) this.take(cycle);
    return hasPassed;
  }

  drive(_cycle: number): void {}

  reset(): void {
    this.handshake.isWaiting = false;
  }

  protected take(cycle: number): void {
    this.transfers.push({ cycle, value: this.ports.data.read(cycle) });
  }
}

interface ReceiveJob<T extends Type> extends Job {
  readonly expected: readonly PlainLike<T>[] | undefined;
  readonly values: Plain<T>[];
  finish(values: Plain<T>[]): void;
}

/** Drains a source. `ready` is high only while some task wants an item. */
export class Receiver<T extends Type> extends Monitor<T> {
  private jobs: ReceiveJob<T>[] = [];

  constructor(simulation: Simulation, ports: StreamPorts<T>) {
    ports.valid.requireDirection('output', 'the bench can send to this stream, but not receive from it');
    super(simulation, ports);
  }

  get awaited(): string | undefined {
    const [job] = this.jobs;
    return job && `item ${job.done + 1} of ${job.count} from ${this.ports.name}`;
  }

  get hasExpectations(): boolean {
    return this.jobs.some(({ expected }) => expected !== undefined);
  }

  add(job: Omit<ReceiveJob<T>, 'done' | 'values'>, cycle: number): void {
    if (this.jobs.push({ ...job, done: 0, values: [] }) === 1) this.drive(cycle);
  }

  override drive(cycle: number): void {
    this.ports.ready.write(BigInt(this.jobs.length > 0 && this.jobs[0].stalls.allows(cycle)));
  }

  override reset(): void {
    super.reset();
    this.jobs = [];
    this.drive(0);
  }

  protected override take(cycle: number): void {
    const [job] = this.jobs;
    // The test itself may have raised `ready`.
    if (!job) return;
    const { data } = this.ports;
    if (job.expected) data.expect(job.expected[job.done], cycle, ` (item ${job.done + 1} of ${job.count})`);
    job.values.push(data.read(cycle));
    if (++job.done === job.count) this.jobs.shift()!.finish(job.values);
  }
}

import type { ClockDomain, Design, Module, Stream, Value } from '../../dsl/index.js';
import { InputError, type BoolType, type Plain, type PlainLike, type Type } from '../../dsl/layout/index.js';
import { DEFAULT_LATENCY } from '../axi/memory.js';
import { portWithPrefix } from '../axi/pins.js';
import { Random } from '../random.js';
import { SimulationFailure } from '../result.js';
import { Stalls } from '../stalls.js';
import { SparseMemory } from '../trace/memory.js';
import { type AttachedMemory, AxiAgent, type AxiMemoryOptions, type AxiStreams, portOfStreams } from './axi.js';
import type { Rig } from './rig.js';
import { Monitor, Receiver, Sender, type Transfer } from './streams.js';
import { firstDifference, randomValue } from './values.js';

export interface StreamOptions {
  /** The percentage of cycles in which the bench holds back. By default that of the run. */
  readonly stall?: number;
}

const LONGEST_AXI_BURST = 256;

/**
 * What a test does to a module that has just been reset. Inputs start at 0. Time moves only while every task waits,
 * and tasks are plain `async` functions. Where a clock can be named, the default is the module's first.
 */
export class Testbench<Top extends Module<unknown> = Module<unknown>> {
  /** The module under test. Its fields are the ports that the methods here take. */
  readonly dut: Top;
  /** For the test's own data. It follows from the run's seed alone. */
  readonly random: Random;
  /** The run's percentage of stalls. A test of throughput can pass `{ stall: 0 }` to its streams. */
  readonly stall: number;

  constructor(
    design: Design<Top>,
    private readonly rig: Rig,
  ) {
    this.dut = design.top;
    this.random = new Random(rig.conditions.seed ?? 1);
    this.stall = rig.conditions.stall ?? 0;
  }

  /** The edges of the first clock since the test began. */
  get cycle(): number {
    return this.rig.scheduler.cycles[0];
  }

  /** Drives an input, or a field or element of one, until it is set again. */
  set<T extends Type>(port: Value<T>, value: NoInfer<PlainLike<T>>): void {
    const input = this.rig.port(port).requireDirection('input', 'the bench cannot set it');
    input.write(input.pack(value));
    this.rig.scheduler.isSettled = false;
  }

  /** A port's value now: after the last edge, and with every input that was set since. Integers are `bigint`. */
  get<T extends Type>(port: Value<T>): Plain<T> {
    this.rig.scheduler.settle();
    return this.rig.port(port).read(this.cycle);
  }

  /** Fails, with the cycle, the port and both values, unless the port now has this value. */
  expect<T extends Type>(port: Value<T>, expected: NoInfer<PlainLike<T>>): void {
    this.rig.scheduler.settle();
    this.rig.port(port).expect(expected, this.cycle);
  }

  /** The same for anything that the test has worked out. Arrays and objects are compared by content. */
  check(label: string, actual: unknown, expected: unknown = true): void {
    const difference = firstDifference(label, actual, expected);
    if (difference) throw new SimulationFailure('mismatch', `cycle ${this.cycle}: ${difference}`);
  }

  /** A random value of a type, often at the edge of its range. */
  draw<T extends Type>(type: T): Plain<T> {
    return randomValue(type, this.random);
  }

  /** Waits for this many rising edges. */
  tick(cycles = 1, clock?: ClockDomain): Promise<void> {
    checkCount('tick', cycles);
    return cycles === 0 ? Promise.resolve() : this.rig.scheduler.afterCycles(this.rig.clockOf(clock), cycles);
  }

  /** Waits until a port is high or a function is true, which it may be already. It is tried after each edge. */
  until(
    condition: Value<BoolType> | (() => boolean),
    { clock, description }: { readonly clock?: ClockDomain; readonly description?: string } = {},
  ): Promise<void> {
    const isPort = typeof condition !== 'function';
    const holds = isPort ? () => this.get(condition) : condition;
    if (holds()) return Promise.resolve();
    const port = isPort ? this.rig.port(condition) : undefined;
    const index = clock || !port ? this.rig.clockOf(clock) : this.rig.clockAmong(port.clocks);
    return this.rig.scheduler.when(index, holds, description ?? (port ? `${port.name} to rise` : String(condition)));
  }

  /** Starts a task that the test need not wait for. If it throws, the test fails. */
  fork(task: () => Promise<unknown>): void {
    task().catch((error) => this.rig.scheduler.fail(error));
  }

  /** Sends items to a sink, after any that are still queued for it. Resolves when the last has been taken. */
  send<T extends Type>(
    sink: Stream<T>,
    items: Iterable<NoInfer<PlainLike<T>>>,
    options?: StreamOptions,
  ): Promise<void> {
    const { rig } = this;
    const sender = rig.agentFor(sink, Sender<T>, (ports) => new Sender(ports, rig.random));
    const packed = Array.from(items, (item) => rig.port(sink.data).pack(item));
    if (packed.length === 0) return Promise.resolve();
    return rig.scheduler.suspend((wake) => sender.add(packed, this.stalls(options), rig.cycleOf(sender), wake));
  }

  /** Takes the next `count` items from a source. */
  receive<T extends Type>(source: Stream<T>, count: number, options?: StreamOptions): Promise<Plain<T>[]> {
    checkCount('receive', count);
    return this.take(source, count, undefined, options);
  }

  /** Takes these items from a source, and fails at the first that differs. The test does not end before they came. */
  async expectItems<T extends Type>(
    source: Stream<T>,
    items: Iterable<NoInfer<PlainLike<T>>>,
    options?: StreamOptions,
  ): Promise<void> {
    const expected = [...items];
    await this.take(source, expected.length, expected, options);
  }

  /** Fails if a source offers anything in the next `cycles` of its clock. */
  async expectIdle<T extends Type>(source: Stream<T>, cycles = 20): Promise<void> {
    const { clock } = this.rig.streamPorts(source);
    for (let i = 0; i < cycles; i++) {
      this.expect(source.valid, false);
      await this.rig.scheduler.afterCycles(clock, 1);
    }
  }

  /** Watches a stream of either direction from now on. The list that it returns grows as items pass. */
  monitor<T extends Type>(stream: Stream<T>): readonly Transfer<T>[] {
    return this.rig.agentFor(stream, Monitor<T>, (ports) => new Monitor(this.rig.simulation, ports)).transfers;
  }

  /** Serves an AXI master, given by its streams or by the prefix of its pins, and checks its protocol. */
  attachMemory(master: AxiStreams | string, options: AxiMemoryOptions = {}): AttachedMemory {
    const { simulation, conditions, random, scheduler } = this.rig;
    const port = typeof master === 'string' ? portWithPrefix(simulation, master) : portOfStreams(simulation, master);
    const settings = {
      port,
      random,
      memory: options.memory ?? new SparseMemory(),
      longestBurst: options.longestBurst ?? LONGEST_AXI_BURST,
      stall: options.stall ?? this.stall,
      readLatency: options.latency ?? conditions.latency ?? DEFAULT_LATENCY.read,
      writeLatency: options.writeLatency ?? conditions.writeLatency ?? DEFAULT_LATENCY.write,
    };
    const agent = new AxiAgent(
      simulation,
      settings,
      this.rig.clockOfPin(port.pin('ar', 'valid') ?? port.pin('aw', 'valid')),
    );
    scheduler.agents.push(agent);
    scheduler.isSettled = false;
    return agent;
  }

  /** Resets the module for a few cycles. Sends and receives that are under way are dropped, and never resolve. */
  async reset(): Promise<void> {
    this.setReset(true);
    await Promise.all(this.rig.scheduler.cycles.map((_, clock) => this.rig.resetTime(clock)));
    this.setReset(false);
  }

  /** Asserts or releases the reset of one clock, or of all, at once. Asserting it drops that clock's transfers. */
  setReset(isActive: boolean, clock?: ClockDomain): void {
    this.rig.setReset(isActive, clock && this.rig.clockOf(clock));
  }

  /** Counts a case that the test has reached, beside the module's own cover points. */
  cover(text: string, isReached = true): void {
    const { covered } = this.rig.scheduler.messages;
    if (isReached) covered.set(text, (covered.get(text) ?? 0) + 1);
  }

  /** How often `cover` was called with this text, plus the instances of the module's cover point that were reached. */
  coverCount(text: string): number {
    const points = [...this.rig.scheduler.messages.covered];
    return points.reduce((sum, [point, count]) => sum + (point === text || point.endsWith(`: ${text}`) ? count : 0), 0);
  }

  private take<T extends Type>(
    source: Stream<T>,
    count: number,
    expected: readonly PlainLike<T>[] | undefined,
    options: StreamOptions | undefined,
  ): Promise<Plain<T>[]> {
    const { rig } = this;
    const receiver = rig.agentFor(source, Receiver<T>, (ports) => new Receiver(rig.simulation, ports));
    if (count === 0) return Promise.resolve([]);
    const stalls = this.stalls(options);
    return rig.scheduler.suspend((finish) => receiver.add({ count, expected, stalls, finish }, rig.cycleOf(receiver)));
  }

  private stalls({ stall = this.stall }: StreamOptions = {}): Stalls {
    return new Stalls(stall, this.rig.random);
  }
}

function checkCount(method: string, count: number): void {
  if (!Number.isInteger(count) || count < 0) throw new InputError(`${method}() takes a whole number, not ${count}`);
}

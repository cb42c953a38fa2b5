import type { ClockDomain, Design, Stream, Type, Value } from '../../dsl/index.js';
import { ClockSchedule, periodsFor } from '../clocks.js';
import { benchRandom, type Conditions, drawClockRatio } from '../conditions.js';
import { pinNamed } from '../pins.js';
import type { Random } from '../random.js';
import { resetDesign, type ResetPin } from '../reset.js';
import type { Pin, Simulation } from '../simulator.js';
import { Port } from './port.js';
import { type Agent, Scheduler } from './scheduler.js';
import type { StreamPorts } from './streams.js';

const RESET_CYCLES = 8;
/** Each clock after the second is this much faster than the one before, unless all are equal. */
const RATE_STEP = 1.13;

/** A running design as a test bench finds its way around it: ports, clocks by index, resets and agents. */
export class Rig {
  readonly scheduler: Scheduler;
  readonly random: Random;
  readonly clockRatio: number;
  /** The cycles that passed before the test began. */
  readonly powerUpCycles: number;
  private readonly resets: readonly (ResetPin & { readonly clock: number })[];
  private readonly ports = new WeakMap<object, unknown>();
  private readonly agents = new Map<unknown, Map<string, Agent>>();

  /** Powers the design up and resets it. A design without a clock gets one that drives nothing. */
  constructor(
    readonly simulation: Simulation,
    private readonly design: Design,
    readonly conditions: Conditions,
  ) {
    this.random = benchRandom(conditions);
    const ratio = design.clocks.length > 1 ? drawClockRatio(conditions, this.random) : 1;
    const others = design.clocks.slice(1).map((_, i) => (ratio === 1 ? 1 : ratio * RATE_STEP ** i));
    const clocks = new ClockSchedule(simulation, periodsFor([1, ...others]));
    this.clockRatio = ratio;
    this.scheduler = new Scheduler(simulation, clocks, conditions);
    this.resets = design.clocks.flatMap(({ reset, resetStyle }, clock) =>
      reset ? { pin: pinNamed(simulation, reset, 'input'), activeLow: resetStyle.endsWith('Low'), clock } : [],
    );
    this.powerUpCycles = resetDesign(simulation, clocks, this.resets, { cycles: RESET_CYCLES, isPowerUp: true });
  }

  port<T extends Type>(value: Value<T>): Port<T> {
    if (!this.ports.has(value)) this.ports.set(value, new Port<T>(this.simulation, value));
    return this.ports.get(value) as Port<T>;
  }

  streamPorts<T extends Type>(stream: Stream<T>): StreamPorts<T> {
    const [valid, ready, data] = [this.port(stream.valid), this.port(stream.ready), this.port<T>(stream.data)];
    const clock = this.clockAmong([...valid.clocks, ...ready.clocks, ...data.clocks]);
    return { name: valid.name.replace(/_valid$/, ''), clock, valid, ready, data };
  }

  /** The one agent of its kind on a stream. */
  agentFor<T extends Type, A extends Agent>(
    stream: Stream<T>,
    kind: { readonly name: string; readonly prototype: A },
    create: (ports: StreamPorts<T>) => A,
  ): A {
    const byKind = this.agents.get(stream) ?? new Map<string, Agent>();
    if (!byKind.has(kind.name)) {
      const agent = create(this.streamPorts(stream));
      this.agents.set(stream, byKind.set(kind.name, agent));
      this.scheduler.agents.push(agent);
    }
    return byKind.get(kind.name) as A;
  }

  cycleOf({ clock }: Agent): number {
    return this.scheduler.cycles[clock];
  }

  clockOf(domain: ClockDomain | undefined): number {
    return domain ? this.clockAmong([this.port(domain.clock).name]) : 0;
  }

  clockOfPin(pin: Pin | undefined): number {
    return this.clockAmong(this.design.ports.find(({ name }) => name === pin?.name)?.clocks ?? []);
  }

  /** The first of these clock pins, or else the module's first. */
  clockAmong([first]: readonly string[]): number {
    return Math.max(
      0,
      this.design.clocks.findIndex(({ clock }) => clock === first),
    );
  }

  resetTime(clock: number): Promise<void> {
    return this.scheduler.afterCycles(clock, RESET_CYCLES);
  }

  setReset(isActive: boolean, only: number | undefined): void {
    const isChosen = ({ clock }: { clock: number }): boolean => only === undefined || clock === only;
    for (const { pin, activeLow } of this.resets.filter(isChosen))
      this.simulation.words[pin.offset] = Number(isActive !== activeLow);
    if (isActive) for (const agent of this.scheduler.agents.filter(isChosen)) agent.reset();
    this.scheduler.isSettled = false;
    this.scheduler.settle();
  }
}

import type { BusTraffic } from '../axi/memory.js';
import { benchRandom, checkConditions, type Conditions, runOptionsFor } from '../conditions.js';
import type { Random } from '../random.js';
import { SimulationFailure, verdictOf, type WorkloadResult } from '../result.js';
import type { Simulation, SimulatorBuild } from '../simulator.js';
import { joinFailures } from '../trace/checks.js';
import type { Memories } from '../trace/device.js';
import type { Device, RegisterRead } from '../trace/player.js';
import type { Trace } from '../trace/trace.js';
import type { AcceleratorUnit } from '../unit.js';
import { Comparison } from './comparison.js';
import type { BenchPins } from './pins.js';
import { Playback, RtlPlayer } from './player.js';
import { Soc, Stopped } from './soc.js';

/** An accelerator, with its spec settled. */
export interface Accelerator extends Device {
  readonly pins: BenchPins;
  readonly timedRegisters?: RegExp;
}

export function acceleratorOf<Spec>(unit: AcceleratorUnit<Spec>, spec: Spec): Accelerator {
  return {
    pins: unit.pins(spec),
    programming: unit.programmingModel(spec),
    create: (memories) => unit.createModel(spec, memories),
    timedRegisters: unit.timedRegisters,
  };
}

/** The traffic is that of all memories since the last reset. */
export interface TraceRunResult extends WorkloadResult, BusTraffic {
  /** What each `read` command returned. */
  readonly reads: readonly RegisterRead[];
  /** Set if `stopAfter` cut the trace short. */
  readonly stopped?: true;
}

/** Plays traces on an accelerator's RTL and holds it against its golden model. Both keep their state between traces. */
export class SocBench {
  private readonly simulation: Simulation;
  private readonly random: Random;
  private session: { soc: Soc; comparison: Comparison; player: RtlPlayer };
  /** What the traces so far have been charged with. A reset counts towards the trace that follows it. */
  private reportedCycles = 0;

  /** Powers the design up and resets it. */
  constructor(
    build: SimulatorBuild,
    private readonly accelerator: Accelerator,
    private readonly conditions: Conditions = {},
  ) {
    checkConditions(conditions);
    this.random = benchRandom(conditions);
    this.simulation = build.start(runOptionsFor(conditions));
    try {
      this.session = this.newSession(0);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** What the RTL sees and has written. */
  get memories(): Memories {
    return this.session.soc.memories;
  }

  /**
   * The golden model plays first, so wrong programming throws an `InputError` before the RTL sees any of the trace.
   * `stopAfter` abandons the trace that many cycles after its first enable. After that or a failure, call `reset`.
   * The conditions override the trace's own options, and alone say how the ports behave.
   */
  play(given: Trace, { stopAfter }: { readonly stopAfter?: number } = {}): TraceRunResult {
    const { soc, comparison, player } = this.session;
    const trace = { ...given, options: { ...given.options, ...this.conditions } };
    const expectations = comparison.golden.play(trace);
    const { failure } = expectations;
    const modelFailure = failure && new SimulationFailure(failure.failure, `on the golden model: ${failure.error}`);
    const playback = new Playback(stopAfter);
    const started = performance.now();
    let verdict: Pick<TraceRunResult, 'pass' | 'failure' | 'error' | 'stopped'> = { pass: true };
    try {
      soc.watchdog.start(soc.cycle);
      if (expectations.isComplete) player.play(trace, expectations, playback);
      if (modelFailure) throw modelFailure;
    } catch (error) {
      verdict = error instanceof Stopped ? { pass: true, stopped: true } : verdictOf(error);
    }
    // The polls that the hardware failed, and that it played on from, come before whatever ended the trace.
    const failed = joinFailures(playback.failures);
    if (failed) verdict = { pass: false, ...failed, error: [failed.error, verdict.error ?? []].flat().join('\n') };
    const simulatedCycles = soc.cycle - this.reportedCycles;
    this.reportedCycles = soc.cycle;
    const traffic = soc.buses.map((bus) => bus.traffic);
    return {
      name: trace.name,
      ...verdict,
      cycles: playback.cycles,
      simulatedCycles,
      seconds: (performance.now() - started) / 1000,
      readBeats: traffic.reduce((sum, { readBeats }) => sum + readBeats, 0),
      writeBeats: traffic.reduce((sum, { writeBeats }) => sum + writeBeats, 0),
      longestBurst: Math.max(0, ...traffic.map(({ longestBurst }) => longestBurst)),
      clockRatio: soc.clockRatio,
      reads: playback.reads,
      covered: [...soc.messages.covered.keys()],
    };
  }

  /** Pulls the reset at once, whatever is under way. The model and the memories start afresh too. */
  reset(): void {
    this.session = this.newSession(this.session.soc.cycle);
  }

  /** Accesses any byte address of the RTL alone, as a test of the register port does. The model sees none of it. */
  readRegister(address: number): number {
    return this.beginAccess(`a read of address ${address}`).read(address);
  }

  writeRegister(address: number, value: number, { nonPosted = false } = {}): void {
    this.beginAccess(`a write to address ${address}`).write(address, value, nonPosted);
  }

  close(): void {
    this.simulation.close();
  }

  private beginAccess(description: string): Soc {
    const { soc } = this.session;
    soc.stopAt(Infinity);
    soc.watchdog.start(soc.cycle);
    soc.watchdog.awaited = () => description;
    return soc;
  }

  private newSession(cycle: number): SocBench['session'] {
    const { accelerator } = this;
    const comparison = new Comparison(accelerator, accelerator.timedRegisters);
    const soc: Soc = new Soc(
      this.simulation,
      accelerator.pins,
      this.conditions,
      this.random,
      (memory, burst) => {
        if (comparison.checkWrite(memory, burst)) soc.watchdog.lastProgress = soc.cycle;
      },
      cycle,
    );
    return { soc, comparison, player: new RtlPlayer(soc, accelerator.programming, comparison) };
  }
}

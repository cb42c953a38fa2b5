import { type Design, elaborate, type Module } from '../../dsl/index.js';
import { checkConditions, type Conditions, runOptionsFor } from '../conditions.js';
import type { WorkloadResult } from '../result.js';
import type { SimulatorBuild } from '../simulator.js';
import { type SimulatorName, simulatorNamed } from '../simulators.js';
import { Rig } from './rig.js';
import { verilogOf, writeRtl } from './rtl.js';
import { Testbench } from './testbench.js';

export interface TestOptions extends Conditions {
  /** By default that in the environment variable `BURIN_SIMULATOR`, or else `builtin`. */
  readonly simulator?: SimulatorName;
}

export type TestReport = Pick<WorkloadResult, 'cycles' | 'simulatedCycles' | 'seconds' | 'covered' | 'clockRatio'>;

export type TestBody<Top extends Module<unknown>> = (bench: Testbench<Top>, dut: Top) => Promise<void>;

/** Prints a module as Verilog, simulates that, resets it and runs `body` on it. Rejects at the first failure. */
export async function testModule<Top extends Module<unknown>>(
  top: Top,
  body: TestBody<Top>,
  options: TestOptions = {},
): Promise<TestReport> {
  checkConditions(options);
  const simulator = simulatorNamed(options.simulator ?? (process.env.BURIN_SIMULATOR || 'builtin'));
  const design = elaborate(top);
  const build = await simulator(verilogOf(design, await writeRtl(design)), { waves: options.wave !== undefined });
  const { report, failure } = await runTest(build, design, body, options);
  if (failure) throw failure.error;
  return report;
}

/** `failure` holds whatever the bench or the test threw. */
export async function runTest<Top extends Module<unknown>>(
  build: SimulatorBuild,
  design: Design<Top>,
  body: TestBody<Top>,
  conditions: Conditions,
): Promise<{ report: TestReport; failure?: { error: unknown } }> {
  const simulation = build.start(runOptionsFor(conditions));
  try {
    const started = performance.now();
    const rig = new Rig(simulation, design, conditions);
    const { scheduler, powerUpCycles, clockRatio } = rig;
    const failure = await scheduler
      .run(() => body(new Testbench(design, rig), design.top))
      .then(
        () => undefined,
        (error: unknown) => ({ error }),
      );
    const [cycles] = scheduler.cycles;
    const seconds = (performance.now() - started) / 1000;
    const covered = [...scheduler.messages.covered.keys()];
    return { report: { cycles, simulatedCycles: powerUpCycles + cycles, seconds, clockRatio, covered }, failure };
  } finally {
    simulation.close();
  }
}

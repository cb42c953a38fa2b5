import type { Design } from '../../dsl/index.js';
import type { Conditions } from '../../sim/conditions.js';
import type { WorkloadResult } from '../../sim/result.js';
import type { SimulatorBuild } from '../../sim/simulator.js';
import type { Target } from '../../sim/unit.js';
import type { IntegrationOptions } from '../gen/wrap.js';

/** With neither `traces` nor `random`, the unit's own workloads run. */
export interface SimulateOptions extends Conditions, IntegrationOptions {
  /** Trace files, or folders that hold one. */
  readonly traces?: readonly string[];
  /** This many random workloads, with the seeds from `seed` upwards. */
  readonly random?: number;
  /** `builtin` by default. */
  readonly simulator?: string;
  /** An `rtl/` folder to simulate as it stands, in place of fresh Verilog. */
  readonly rtl?: string;
  readonly target?: Target;
  /** A folder in which to keep each workload as a trace. */
  readonly save?: string;
  /** A folder for each workload's transaction logs. */
  readonly log?: string;
  readonly onProgress?: (message: string) => void;
}

export interface SimulateResult extends WorkloadResult {
  /** The seed of this workload's data and stalls. */
  readonly seed: number;
  /** The waveform's file. */
  readonly wave?: string;
  /** For a random workload that failed: the smallest one found to fail in the same way, and where it was saved. */
  readonly shrunk?: { readonly trace: string; readonly error: string };
}

export interface Workload {
  /** Its name, made safe for a file's. */
  readonly fileName: string;
  /** A `refusal` says why the golden model would not run it. */
  run(build: SimulatorBuild, design: Design, wave: string | undefined): Promise<SimulateResult | { refusal: string }>;
}

export function* randomSeeds({ random = 0, seed = 1 }: SimulateOptions): Generator<number> {
  for (let i = 0; i < random; i++) yield seed + i;
}

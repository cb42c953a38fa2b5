/** How a workload ends. */

export type FailureKind = 'mismatch' | 'crc' | 'hang' | 'protocol';

/** The hardware did something wrong. Commands exit with code 1. A failed assertion counts as `protocol`. */
export class SimulationFailure extends Error {
  override name = 'SimulationFailure';

  constructor(
    readonly kind: FailureKind,
    message: string,
  ) {
    super(message);
  }
}

export interface WorkloadResult {
  readonly name: string;
  readonly pass: boolean;
  /** For a trace, from the first enable to the last interrupt or poll. For a pin-level workload, all after reset. */
  readonly cycles: number;
  /** Every cycle of the main clock, reset and programming included. */
  readonly simulatedCycles: number;
  /** Simulation alone: no build, and no golden model of an accelerator. */
  readonly seconds: number;
  readonly failure?: FailureKind;
  readonly error?: string;
  /** The rate of the second clock, as a multiple of the first one's. */
  readonly clockRatio: number;
  /** The cover points that were reached, each as `instance: text`. */
  readonly covered: readonly string[];
}

/** The fields of a result that say how it ended. Anything but a `SimulationFailure` is thrown on. */
export function verdictOf(error: unknown): Pick<WorkloadResult, 'pass' | 'failure' | 'error'> {
  if (error instanceof SimulationFailure) return { pass: false, failure: error.kind, error: error.message };
  throw error;
}

import type { WorkloadResult } from '../../sim/result.js';
import type { RandomTrace } from '../../sim/unit.js';

/** The effort is bounded in runs and cycles, not in seconds, so that the same failure always shrinks to the same trace. */
const BUDGET = { runs: 300, cycles: 10_000_000 };

/** Follows a workload's own cuts for as long as one fails in the same way. `play` gives an error for an illegal cut. */
export function shrink(
  original: RandomTrace,
  { failure, error }: WorkloadResult,
  play: (trace: RandomTrace) => WorkloadResult | Error,
): { trace: RandomTrace; error: string } {
  let smallest = { trace: original, error: error! };
  let { runs, cycles } = BUDGET;
  for (let hasShrunk = true; hasShrunk;) {
    hasShrunk = false;
    for (const trace of smallest.trace.shrink?.() ?? []) {
      if (runs-- <= 0 || cycles <= 0) return smallest;
      const result = play(trace);
      if (result instanceof Error) continue;
      cycles -= result.simulatedCycles;
      if (result.failure !== failure) continue;
      smallest = { trace, error: result.error! };
      hasShrunk = true;
      break;
    }
  }
  return smallest;
}

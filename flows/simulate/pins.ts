/** The workloads of a unit that is driven through its pins. */

import { InputError } from '../../dsl/layout/index.js';
import { SimulationFailure, verdictOf } from '../../sim/result.js';
import { runTest } from '../../sim/testbench/run.js';
import { traceFileName } from '../../sim/trace/index.js';
import type { PinUnit, PinWorkload } from '../../sim/unit.js';
import { randomSeeds, type SimulateOptions, type Workload } from './options.js';

export function pinWorkloads(specName: string, unit: PinUnit, spec: unknown, options: SimulateOptions): Workload[] {
  if (options.traces?.length || options.save !== undefined) {
    const lack = options.traces?.length ? 'plays no traces' : 'has no traces to --save';
    throw new InputError(`${specName} is driven through its pins, so it ${lack}. Its own workloads need no argument`);
  }
  const workload = (name: string, body: PinWorkload, seed: number): Workload => ({
    fileName: traceFileName(name),
    async run(build, design, wave) {
      const model = unit.createModel(spec);
      const { report, failure } = await runTest(build, design, (bench) => body(bench, model), {
        ...options,
        seed,
        wave,
      });
      return {
        name,
        ...(failure ? verdictOf(asFailure(failure.error, report.cycles)) : { pass: true }),
        ...report,
        seed,
      };
    },
  });

  const own = Object.entries(unit.workloads(spec));
  if (!options.random || own.length === 0) return own.map(([name, body]) => workload(name, body, options.seed ?? 1));
  return Array.from(randomSeeds(options), (seed) => {
    const [name, body] = own[seed % own.length];
    return workload(`random_${seed} (${name})`, body, seed);
  });
}

/** A workload may also check with `node:assert` or its like. */
function asFailure(error: unknown, cycle: number): unknown {
  const isAssertion = error instanceof Error && error.name === 'AssertionError';
  return isAssertion ? new SimulationFailure('mismatch', `cycle ${cycle}: ${error.message}`) : error;
}

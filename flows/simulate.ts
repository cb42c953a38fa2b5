/** `burin sim`: runs a unit's Verilog and its golden model on the same work. */

import { InputError } from '../dsl/layout/index.js';
import { checkConditions } from '../sim/conditions.js';
import type { SimulatorBuild } from '../sim/simulator.js';
import { simulatorNamed } from '../sim/simulators.js';
import { clocksOf } from '../sim/soc/soc.js';
import { verilogOf, writeRtl } from '../sim/testbench/rtl.js';
import { buildRtl } from './gen/rtl.js';
import { faceOf } from './gen/wrap.js';
import type { SimulateOptions, SimulateResult } from './simulate/options.js';
import { pinWorkloads } from './simulate/pins.js';
import { rtlFilesIn } from './simulate/rtl-folder.js';
import { traceWorkloads } from './simulate/traces.js';
import type { ResolvedSpec } from './spec/index.js';

export type { SimulateOptions, SimulateResult };

/**
 * Yields one result for each workload, as it ends. Bad input throws an `InputError`: before any simulation where that
 * can be known, and for a wrongly programmed trace after the other workloads have run.
 */
export async function* simulate(resolved: ResolvedSpec, options: SimulateOptions = {}): AsyncGenerator<SimulateResult> {
  const { name, unit, spec } = resolved;
  const { simulator: simulatorName = 'builtin', target = 'generic', rtl, wave, onProgress } = options;
  checkConditions(options);
  const simulator = simulatorNamed(simulatorName);
  const face = faceOf(resolved, target, options.wrapper);
  const workloads =
    unit.kind === 'accelerator'
      ? traceWorkloads(name, unit, spec, options, face)
      : pinWorkloads(name, unit, spec, options);
  const given = rtl === undefined ? undefined : rtlFilesIn(rtl);

  const { design, modules } = buildRtl(resolved, target, options);
  const verilog = verilogOf(design, given ?? (await writeRtl(design, modules)));
  const clocks = face ? clocksOf(face) : verilog.clocks;
  onProgress?.(`Building ${design.name} for the ${simulatorName} simulator`);
  const build: SimulatorBuild = await simulator({ ...verilog, clocks }, { waves: wave !== undefined });

  const refusals = new Set<string>();
  let count = 0;
  for (const workload of workloads) {
    // The first workload gets the very file that was asked for.
    const waveFile = wave && count > 0 ? wave.replace(/(\.[^./\\]*)?$/, (end) => `.${workload.fileName}${end}`) : wave;
    count++;
    const outcome = await workload.run(build, design, waveFile);
    if ('refusal' in outcome) refusals.add(outcome.refusal);
    else yield waveFile ? { ...outcome, wave: waveFile } : outcome;
  }
  if (refusals.size > 0) throw new InputError([...refusals].join('\n'));
  if (count === 0) throw new InputError(`${name} has no workloads of its own, so there is nothing to simulate`);
}

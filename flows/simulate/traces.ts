/** The workloads of an accelerator. */

import { join } from 'node:path';
import { InputError } from '../../dsl/layout/index.js';
import type { Conditions } from '../../sim/conditions.js';
import { Random } from '../../sim/random.js';
import type { SimulatorBuild } from '../../sim/simulator.js';
import { acceleratorOf, SocBench, type TraceRunResult } from '../../sim/soc/bench.js';
import type { BenchPins } from '../../sim/soc/pins.js';
import { readTrace, traceFileName, writeTrace } from '../../sim/trace/index.js';
import { TransactionLog } from '../../sim/trace/log.js';
import type { AcceleratorUnit, RandomTrace } from '../../sim/unit.js';
import { randomSeeds, type SimulateOptions, type Workload } from './options.js';
import { shrink } from './shrink.js';

/** Where a failing random workload goes, unless `save` names a folder. */
const FAILURES = join('out', 'failures');

/** Reads every trace file at once, and draws each random workload only when its turn comes. */
export function traceWorkloads(
  specName: string,
  unit: AcceleratorUnit,
  spec: unknown,
  options: SimulateOptions,
  pins: BenchPins = unit.pins(spec),
): Iterable<Workload> {
  const { traces = [], random, save, log, seed: firstSeed = 1, onProgress } = options;
  const accelerator = { ...acceleratorOf(unit, spec), pins };
  const given = traces.map((path) => readTrace(path, accelerator.programming));
  if (random && !unit.randomWorkload) throw new InputError(`${specName} has no random workloads`);

  /** Returns the golden model's complaint if the programming is wrong. */
  function play(
    build: SimulatorBuild,
    trace: RandomTrace,
    seed: number,
    outputs: Pick<Conditions, 'wave' | 'transactions'> = {},
  ): TraceRunResult | InputError {
    const bench = new SocBench(build, accelerator, { ...trace.options, ...options, seed, wave: undefined, ...outputs });
    try {
      return bench.play(trace);
    } catch (error) {
      if (error instanceof InputError) return error;
      throw error;
    } finally {
      bench.close();
      outputs.transactions?.flush();
    }
  }

  const fileNames = new Set<string>();
  function workload(trace: RandomTrace, seed: number, isRandom: boolean): Workload {
    let fileName = traceFileName(trace.name);
    for (let copy = 2; fileNames.has(fileName); copy++) fileName = `${traceFileName(trace.name)}_${copy}`;
    fileNames.add(fileName);
    return {
      fileName,
      async run(build, _design, wave) {
        if (save !== undefined) writeTrace(trace, join(save, fileName));
        const transactions = log === undefined ? log : new TransactionLog(log, fileName, accelerator.programming);
        const result = play(build, trace, seed, { wave, transactions });
        if (result instanceof InputError) {
          const isPlaced = trace.commands.some(({ place }) => place && result.message.startsWith(place));
          return { refusal: isPlaced ? result.message : `${trace.name}: ${result.message}` };
        }
        if (result.pass || !isRandom) return { ...result, seed };

        onProgress?.(`Shrinking ${trace.name}`);
        const smallest = shrink(trace, result, (candidate) => play(build, candidate, seed));
        const name = `${fileName}_shrunk`;
        const folder = save === undefined ? join(FAILURES, traceFileName(specName), name) : join(save, name);
        writeTrace({ name, commands: smallest.trace.commands }, folder);
        return { ...result, seed, shrunk: { trace: folder, error: smallest.error } };
      },
    };
  }

  return (function* () {
    for (const trace of given.length > 0 || random ? given : unit.workloads(spec))
      yield workload(trace, firstSeed, false);
    for (const seed of randomSeeds(options)) {
      const drawn = unit.randomWorkload!(spec, new Random(seed));
      const name = `random_${drawn.name.endsWith(`_${seed}`) ? drawn.name : seed}`;
      yield workload({ name, commands: drawn.commands, shrink: () => drawn.shrink?.() ?? [] }, seed, true);
    }
  })();
}

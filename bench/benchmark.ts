/** What a benchmark is, and what it measures with. */

import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../flows/package.js';

export type Figure = { readonly name: string } & (
  | { readonly value: number; readonly unit: string; readonly atMost?: number; readonly atLeast?: number }
  | { readonly skipped: string }
  | { readonly failed: string }
);

/** Yields each figure as it is measured. `folder` is empty, and is removed afterwards. */
export type Benchmark = (folder: string) => Iterable<Figure>;

export interface Run {
  readonly seconds: number;
  readonly stdout: string;
  /** What a Node program wrote to descriptor 3. */
  readonly report: string;
}

/** A program that was measured has failed, so its figures would mean nothing. */
export class RunFailure extends Error {}

const TIMEOUT_MILLISECONDS = 30 * 60_000;
const REPORT_PEAK_MEMORY = `data:text/javascript,
  import { writeSync } from 'node:fs';
  import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => writeSync(3, String(process.resourceUsage().maxRSS)));`;

export function runNode(args: readonly string[], environment: NodeJS.ProcessEnv = {}): Run {
  const start = performance.now();
  const { status, stdout, stderr, output, error } = spawnSync(process.execPath, args, {
    encoding: 'utf8',
    env: { ...process.env, ...environment },
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    timeout: TIMEOUT_MILLISECONDS,
    maxBuffer: Infinity,
  });
  if (status !== 0) throw new RunFailure(error?.message ?? (stdout + stderr).trim().split('\n').slice(-3).join('\n'));
  return { seconds: (performance.now() - start) / 1000, stdout, report: output[3] ?? '' };
}

/** Runs `burin` as a user does, start-up included, with its build cache in `folder`. */
export function runBurin(folder: string, ...args: string[]): Run & { readonly megabytes: number } {
  const command = ['--import', REPORT_PEAK_MEMORY, join(PACKAGE_ROOT, 'bin/burin.js'), ...args];
  const run = runNode(command, { BURIN_CACHE: join(folder, 'cache') });
  return { ...run, megabytes: (Number(run.report) * 1024) / 1e6 };
}

/** The figures of one measurement, or its failure under `name`, so that the others still run. */
export function* attempt(name: string, measure: () => Iterable<Figure>): Iterable<Figure> {
  try {
    yield* measure();
  } catch (error) {
    if (!(error instanceof RunFailure)) throw error;
    yield { name, failed: error.message };
  }
}

/** Time and peak memory of `gen`: the median of three runs, each into a new folder. */
export function measureGen(
  folder: string,
  spec: string,
  limits: { seconds: number; megabytes: number },
): Iterable<Figure> {
  const name = `gen --spec ${spec}`;
  return attempt(name, () => {
    const runs = [0, 1, 2].map((index) =>
      runBurin(folder, 'gen', '--spec', spec, '--out', join(folder, `${spec}-${index}`)),
    );
    const median = (key: keyof typeof limits): number => runs.map((run) => run[key]).sort((a, b) => a - b)[1];
    return [
      { name: `${name}, time`, value: median('seconds'), unit: 's', atMost: limits.seconds },
      { name: `${name}, peak memory`, value: median('megabytes'), unit: 'MB', atMost: limits.megabytes },
    ];
  });
}

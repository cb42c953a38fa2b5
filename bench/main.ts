/** `npm run bench [-- NAME...]`. The exit code is 1 if a run fails or a figure misses its target. */

import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { suggestion } from '../sim/trace/index.js';
import type { Benchmark, Figure } from './benchmark.js';
import { nvdla } from './nvdla.js';

const BENCHMARKS = new Map<string, Benchmark>([['nvdla', nvdla]]);

function isGood(figure: Figure): boolean {
  if (!('value' in figure)) return 'skipped' in figure;
  return figure.value <= (figure.atMost ?? Infinity) && figure.value >= (figure.atLeast ?? -Infinity);
}

function describe(figure: Figure): string {
  if ('skipped' in figure) return `skipped: ${figure.skipped}`;
  if ('failed' in figure) return `FAILED: ${figure.failed}`;
  const { value, unit, atMost, atLeast } = figure;
  const measured = `${value.toLocaleString('en', { maximumSignificantDigits: 3 }).padStart(10)} ${unit.padEnd(9)}`;
  const target = atMost === undefined ? atLeast !== undefined && `at least ${atLeast}` : `at most ${atMost}`;
  return target ? `${measured} ${isGood(figure) ? 'met' : 'MISSED'}: ${target}` : measured.trimEnd();
}

const names = process.argv.length > 2 ? process.argv.slice(2) : [...BENCHMARKS.keys()];
const unknown = names.find((name) => !BENCHMARKS.has(name));
if (unknown !== undefined) {
  console.error(`error: there is no benchmark ${unknown}.${suggestion(unknown, BENCHMARKS.keys())}`);
  process.exit(2);
}

console.log(
  `${cpus().at(0)?.model}, ${availableParallelism()} cores, load ${loadavg()[0].toFixed(1)}, Node ${process.version}`,
);
for (const name of names) {
  console.log(`\n${name}`);
  const folder = mkdtempSync(join(tmpdir(), 'burin-bench-'));
  try {
    for (const figure of BENCHMARKS.get(name)?.(folder) ?? []) {
      console.log(`  ${figure.name.padEnd(44)} ${describe(figure)}`);
      if (!isGood(figure)) process.exitCode = 1;
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** `burin model`, which is also the main program of every standalone model. */

import { InputError } from '../../dsl/layout/index.js';
import { type Device, playTrace, type TraceResult } from './player.js';
import { readTrace, traceName } from './read.js';

/** `failure` is absent where the trace could not be read or programs the unit wrongly. */
export type ModelResult = { readonly name: string } & (
  TraceResult | { readonly pass: false; readonly failure?: undefined; readonly error: string }
);

export function playTraceFile(path: string, device: Device): ModelResult {
  const name = traceName(path);
  try {
    return { name, ...playTrace(readTrace(path, device.programming), device) };
  } catch (error) {
    if (error instanceof InputError) return { name, pass: false, error: error.message };
    throw error;
  }
}

/** Plays every trace and prints a line for each. The exit code is 2 if any is bad input, else 1 if any fails, else 0. */
export function reportTraceFiles(
  paths: readonly string[],
  device: Device,
  options: { readonly json?: boolean },
): number {
  let exitCode = 0;
  let passed = 0;
  for (const path of paths) {
    const result = playTraceFile(path, device);
    const code = result.pass ? 0 : result.failure ? 1 : 2;
    console.log(options.json ? JSON.stringify(result) : `${['PASS ', 'FAIL ', 'ERROR'][code]} ${result.name}`);
    if (result.pass) passed++;
    else console.error(`error: ${result.error}`);
    exitCode = Math.max(exitCode, code);
  }
  if (paths.length > 1 && !options.json) console.log(`${passed} of ${paths.length} passed`);
  return exitCode;
}

/** Takes the command line of a standalone model, and returns its exit code. */
export function runStandalone(args: readonly string[], device: Device): number {
  const usage = 'Usage: node main.js [--json] TRACE...\nPlays traces on the golden model, and checks their CRCs.';
  if (args.includes('--help') || args.includes('-h')) {
    console.log(usage);
    return 0;
  }
  const paths = args.filter((arg) => arg !== '--json');
  const unknown = paths.find((arg) => arg.startsWith('-'));
  if (unknown === undefined && paths.length > 0)
    return reportTraceFiles(paths, device, { json: args.includes('--json') });
  console.error(`error: ${unknown === undefined ? 'name at least one trace' : `unknown option ${unknown}`}\n${usage}`);
  return 2;
}

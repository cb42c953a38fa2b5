/** `burin model`, which is also the main program of every standalone model. */

import { parseArgs } from 'node:util';
import { InputError } from '../../dsl/layout/index.js';
import { logged, TransactionLog } from './log.js';
import { type PlayOptions, splitPlusargs } from './options.js';
import { type Device, playTrace, type TraceResult } from './player.js';
import { readTrace, traceName } from './read.js';

/** `failure` is absent where the trace could not be read or programs the unit wrongly. */
export type ModelResult = { readonly name: string } & (
  TraceResult | { readonly pass: false; readonly failure?: undefined; readonly error: string }
);

export interface BatchOptions {
  readonly json?: boolean;
  /** They override each trace's own. */
  readonly plusargs?: PlayOptions;
  /** A folder for transaction logs. */
  readonly log?: string;
}

export function playTraceFile(path: string, device: Device, options: BatchOptions = {}, logName?: string): ModelResult {
  const name = traceName(path);
  try {
    const trace = readTrace(path, device.programming);
    const played = { ...trace, options: { ...trace.options, ...options.plusargs } };
    if (options.log === undefined) return { name, ...playTrace(played, device) };
    const log = new TransactionLog(options.log, logName ?? name, device.programming);
    try {
      return { name, ...playTrace(played, logged(device, log)) };
    } finally {
      log.flush();
    }
  } catch (error) {
    if (error instanceof InputError) return { name, pass: false, error: error.message };
    throw error;
  }
}

/** Plays every trace and prints a line for each. The exit code is 2 if any is bad input, else 1 if any fails, else 0. */
export function reportTraceFiles(paths: readonly string[], device: Device, options: BatchOptions): number {
  let exitCode = 0;
  let passed = 0;
  const names = paths.map(traceName);
  for (const [index, path] of paths.entries()) {
    const copy = names.slice(0, index + 1).filter((name) => name === names[index]).length;
    const result = playTraceFile(path, device, options, names[index] + (copy > 1 ? `_${copy}` : ''));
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
  const usage = [
    'Usage: node main.js [--json] [--log FOLDER] [+PLUSARG...] TRACE...',
    'Plays traces on the golden model, and checks their results.',
  ].join('\n');
  try {
    const flags = {
      json: { type: 'boolean' },
      log: { type: 'string' },
      help: { type: 'boolean', short: 'h' },
    } as const;
    const { values, positionals, tokens } = parseArgs({ args: [...args], options: flags, strict: false, tokens: true });
    if (values.help) {
      console.log(usage);
      return 0;
    }
    const unknown = tokens.find((token) => token.kind === 'option' && !Object.hasOwn(flags, token.name));
    if (unknown) throw new InputError(`unknown option ${args[unknown.index]}`);
    if (values.log === true || values.log === '') throw new InputError('--log needs a folder');
    const { traces, plusargs } = splitPlusargs(positionals);
    if (traces.length === 0) throw new InputError('name at least one trace');
    return reportTraceFiles(traces, device, { json: !!values.json, log: values.log || undefined, plusargs });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    console.error(`error: ${error.message}\n${usage}`);
    return 2;
  }
}

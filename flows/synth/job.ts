/** A job is one command in one folder, and talks only through files. So any machine that sees the folder can run it. */

import { spawn } from 'node:child_process';
import { closeSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { SynthesisFailure } from './flows.js';

export interface Job {
  /** Names its files: standard output goes to `<name>.out`, and standard error to `<name>.log`. */
  readonly name: string;
  readonly folder: string;
  readonly command: readonly [string, ...string[]];
}

const LINES_SHOWN = 10;

/** Hands `onLine` each line of standard error. Throws a `SynthesisFailure` with the tool's complaint if it fails. */
export async function runJob(
  { name, folder, command: [program, ...args] }: Job,
  { onLine, signal }: { readonly onLine?: (line: string) => void; readonly signal?: AbortSignal },
): Promise<void> {
  const [output, log] = ['out', 'log'].map((extension) => openSync(join(folder, `${name}.${extension}`), 'w'));
  // Yosys cannot hand ABC a path with a space in it, so its scratch files get a relative one.
  const env = { ...process.env, TMPDIR: '.' };
  const child = spawn(program, args, { cwd: folder, env, signal, stdio: ['ignore', output, 'pipe'] });
  let lastLines: string[] = [];
  createInterface(child.stderr as NodeJS.ReadableStream).on('line', (line) => {
    writeSync(log, `${line}\n`);
    lastLines = [...lastLines.slice(1 - LINES_SHOWN), line];
    onLine?.(line);
  });
  let trouble: string | undefined;
  child.on('error', ({ message }) => (trouble = message));
  const ending = await new Promise((resolve) => child.on('close', (code, killer) => resolve(killer ?? code)));
  [output, log].forEach((file) => closeSync(file));
  if (ending === 0) return;

  const firstError = lastLines.findIndex((line) => /\bERROR:/.test(line));
  const hint = ending === 'SIGKILL' ? ', perhaps for lack of memory' : '';
  const cause =
    firstError >= 0 ? lastLines.slice(firstError) : [`it ended with ${String(ending)}${hint}`, ...lastLines];
  throw new SynthesisFailure(`${name} failed: ${trouble ?? cause.join('\n')}`);
}

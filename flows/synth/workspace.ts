/** The folder in which a synthesis runs. */

import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { InputError } from '../../dsl/layout/index.js';
import { accessing } from '../../sim/trace/text.js';
import type { OutputFile } from '../gen/tree.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Runs `work` in a folder that holds `files`: in `keep`, or else in one that is gone afterwards, even after Ctrl-C. */
export async function inWorkspace<T>(
  files: readonly OutputFile[],
  keep: string | undefined,
  work: (folder: string, signal: AbortSignal) => Promise<T>,
): Promise<T> {
  if (keep !== undefined && existsSync(keep) && accessing(keep, () => readdirSync(keep)).length > 0)
    throw new InputError(`--keep ${keep} holds files; it takes a new or empty folder`);
  const folder = keep ?? accessing(tmpdir(), () => mkdtempSync(join(tmpdir(), 'burin-synth-')));
  const interruption = new AbortController();
  const interrupt = (signal: NodeJS.Signals): void => interruption.abort(signal);
  for (const signal of SIGNALS) process.on(signal, interrupt);
  try {
    accessing(folder, () => {
      for (const { path, text } of files) {
        mkdirSync(dirname(join(folder, path)), { recursive: true });
        writeFileSync(join(folder, path), text);
      }
    });
    return await work(folder, interruption.signal);
  } finally {
    if (keep === undefined) rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
    for (const signal of SIGNALS) process.off(signal, interrupt);
    if (interruption.signal.aborted) process.kill(process.pid, interruption.signal.reason as NodeJS.Signals);
  }
}

/** What the simulators that are separate programs share: running a tool, and the files that it reads and writes. */

import { execFile } from 'node:child_process';
import { closeSync, mkdirSync, openSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '../dsl/layout/index.js';
import { filesBeside, readSource } from './builtin/read/source.js';
import type { VerilogDesign } from './simulator.js';

export interface Tool {
  readonly command: string;
  /** Completes "install ...". */
  readonly install: string;
}

const LINES_SHOWN = 20;

export function missingTool({ command, install }: Tool): InputError {
  return new InputError(`${command} was not found on the PATH; install ${install}, or use --simulator builtin`);
}

/** Returns what the tool printed. If it is missing or fails, throws an `InputError` with the start of its complaint. */
export function runTool(tool: Tool, args: readonly string[], cwd?: string): Promise<string> {
  return new Promise((resolve, reject) => {
    execFile(tool.command, args, { cwd, maxBuffer: 2 ** 28 }, (error, stdout, stderr) => {
      if (!error) return resolve(stdout);
      if (error.code === 'ENOENT' || error.code === 'EACCES') return reject(missingTool(tool));
      const lines = (stderr || stdout || `it ended with ${error.signal ?? error.code}`).trim().split('\n');
      const firstError = Math.max(
        0,
        lines.findIndex((line) => /error/i.test(line)),
      );
      reject(
        new InputError(`${tool.command} failed:\n${lines.slice(firstError, firstError + LINES_SHOWN).join('\n')}`),
      );
    });
  });
}

/** Everything about a design that its build depends on. Where its files lie is not part of that. */
export function designContent(design: VerilogDesign): (string | Uint8Array)[] {
  const { top, files, clocks } = design;
  const read = (file: string): Uint8Array => {
    try {
      return readFileSync(file);
    } catch (error) {
      throw new InputError(`cannot read ${file} (${(error as NodeJS.ErrnoException).code})`);
    }
  };
  return [top, clocks.join(' '), ...files.map(read), ...includableFiles(design).map(read)];
}

/** A black box's body may include the files that lie beside it. */
export function includableFiles({ files }: VerilogDesign): string[] {
  return filesBeside(files.map(readSource)).map(({ file }) => file);
}

/** Creates the file, since a simulator that cannot do so says nothing or aborts. */
export function prepareWaveFile(file: string): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    closeSync(openSync(file, 'w'));
  } catch (error) {
    throw new InputError(`cannot write the waveform ${file} (${(error as NodeJS.ErrnoException).code})`);
  }
}

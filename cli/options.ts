/** What the commands share. */

import { type Command, InvalidArgumentError, Option } from 'commander';
import type { ResolvedSpec } from '../flows/spec/index.js';

export const EXIT = { success: 0, checkFailed: 1, badInput: 2 } as const;

/** Sets the exit code of a command that ran to its end. */
export type Finish = (exitCode: number) => void;

export interface SpecOptions {
  readonly spec: string;
  readonly set?: string[];
  readonly json?: boolean;
}

export function withSpecOptions(command: Command): Command {
  return command
    .requiredOption(
      '--spec <spec>',
      "a named spec, a JSON spec, one of NVIDIA's .spec files, or your own .ts unit",
      once,
    )
    .option('--set <key=value>', 'override one parameter; may be repeated', (each, all: string[] = []) => [
      ...all,
      each,
    ]);
}

export async function specOf({ spec, set }: SpecOptions): Promise<ResolvedSpec> {
  const { resolveSpec } = await import('../flows/spec/index.js');
  return resolveSpec(spec, { set });
}

export function targetOption(): Option {
  return new Option('--target <target>', 'asic adds clock gates and RAM macros')
    .choices(['generic', 'asic'])
    .default('generic');
}

export function macrosOption(): Option {
  return new Option('--macros <file>', 'for target asic: a list of the RAM macros that may be used').argParser(path);
}

export function wrapperOption(): Option {
  return new Option('--wrapper <bus>', 'give an accelerator full AXI4 masters, and this bus for its registers').choices(
    ['apb', 'axi4-lite'],
  );
}

export function prefixOption(): Option {
  return new Option(
    '--prefix <text>',
    "put this before each module's name, so that two configurations can share a chip",
  );
}

export function logOption(): Option {
  return new Option('--log <folder>', "log the transactions on an accelerator's register and memory ports").argParser(
    path,
  );
}

export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = /^(0x[\da-f]+|\d+(e\d+)?)$/i.test(text) ? Number(text) : NaN;
    if (value >= least && value <= most) return value;
    const range = most === Number.MAX_SAFE_INTEGER ? `of ${least} or more` : `from ${least} to ${most}`;
    throw new InvalidArgumentError(`Expected a whole number ${range}.`);
  };
}

export function positiveNumber(text: string): number {
  if (Number(text) > 0) return Number(text);
  throw new InvalidArgumentError('Expected a number above 0, such as 0.4.');
}

/** An empty shell variable must not stand for the working folder. */
export function path(text: string): string {
  if (text === '') throw new InvalidArgumentError('Expected a path.');
  return text;
}

function once(value: string, earlier: string | undefined): string {
  if (earlier !== undefined) throw new InvalidArgumentError(`This command takes one spec, and already has ${earlier}.`);
  return value;
}

import { readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../../dsl/layout/index.js';

export interface Source {
  readonly file: string;
  readonly text: string;
}

export interface Place {
  readonly file: string;
  readonly line: number;
}

export const describePlace = (place: Place): string => `${place.file}:${place.line}`;

/** Verilog that is wrong, or outside the subset. */
export class VerilogError extends InputError {
  constructor(
    readonly place: Place,
    cause: string,
  ) {
    super(`${describePlace(place)}: ${cause}`);
  }
}

export function outsideSubset(place: Place, what: string): VerilogError {
  return new VerilogError(
    place,
    `${what} is outside the built-in simulator's subset of Verilog; Verilator may take it`,
  );
}

/** Reads UTF-8, or UTF-16 that a byte-order mark announces, with any style of line end. */
export function readSource(file: string): Source {
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    throw new InputError(`${file}: cannot read this Verilog file (${(error as NodeJS.ErrnoException).code})`);
  }
  const mark = bytes.toString('hex', 0, 2);
  const encoding = mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8';
  return { file, text: new TextDecoder(encoding).decode(bytes).replace(/\r+\n?/g, '\n') };
}

/** Other people's Verilog lies in a folder of this name. */
export const isBlackBox = ({ file }: Source | Place): boolean => basename(dirname(file)) === 'blackbox';

/** The other files in the black boxes' folders, which they may include. */
export function filesBeside(sources: readonly Source[]): Source[] {
  return [...new Set(sources.filter(isBlackBox).map(({ file }) => dirname(file)))]
    .flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)))
    .filter((path) => statSync(path).isFile() && !sources.some(({ file }) => file === path))
    .map(readSource);
}

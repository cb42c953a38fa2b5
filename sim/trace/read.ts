import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../../dsl/layout/index.js';
import { readCfg } from './cfg.js';
import type { ProgrammingModel } from './device.js';
import { readPlusargs } from './options.js';
import { accessing } from './text.js';
import type { Command, Trace } from './trace.js';
import { readTxn } from './txn.js';

/** By the file's extension. */
const READERS = new Map<string, (file: string, programming: ProgrammingModel) => Command[]>([
  ['.cfg', readCfg],
  ['.txn', readTxn],
]);

const EXTENSION = /(\.[^./\\]+?)(\.gz)?$/i;
const KINDS = [...READERS.keys()].join(' or ');

const extensionOf = (file: string): string => EXTENSION.exec(file)?.[1].toLowerCase() ?? '';
const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();

/** A trace is named after its folder, or after its file without the extension. `input.txn` says nothing. */
export function traceName(path: string): string {
  if (/^input\.txn(\.gz)?$/i.test(basename(path))) return basename(dirname(resolve(path)));
  return isFolder(path) ? basename(resolve(path)) : basename(path).replace(EXTENSION, '');
}

/** Reads a trace file, or the one that a folder holds, with all the data that it loads. */
export function readTrace(path: string, programming: ProgrammingModel): Trace {
  const file = isFolder(path) ? traceFileIn(path) : path;
  const reader = READERS.get(extensionOf(file));
  if (!reader) {
    accessing(file, () => statSync(file));
    throw new InputError(`${file}: a trace is a ${KINDS} file, or the folder that holds one`);
  }
  const commands = reader(file, programming);
  if (commands.length === 0) throw new InputError(`${file}: the trace holds no commands`);
  const plusargs = join(dirname(file), 'plusargs.txt');
  const hasOptions = reader === readTxn && existsSync(plusargs);
  return { name: traceName(path), commands, ...(hasOptions && { options: readPlusargs(plusargs) }) };
}

function traceFileIn(folder: string): string {
  const entries = accessing(folder, () => readdirSync(folder)).filter((name) => !name.startsWith('.'));
  const traces = entries.filter((name) => READERS.has(extensionOf(name))).sort();
  if (traces.length === 1) return join(folder, traces[0]);
  if (traces.length > 1) throw new InputError(`${folder}: name one of the traces in this folder: ${traces.join(', ')}`);
  const advice = entries.some((name) => isFolder(join(folder, name)))
    ? `. For those below it, write ${join(folder, '*')}`
    : '';
  throw new InputError(`${folder}: this folder holds no ${KINDS} file${advice}`);
}

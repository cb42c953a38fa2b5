/** The one place where a user's file becomes text. */

import { existsSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { InputError } from '../../dsl/layout/index.js';

const FILE_ERRORS: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or folder',
  EISDIR: 'this is a folder, not a file',
  ENOTDIR: 'part of this path is a file, not a folder',
  EEXIST: 'a file is in the way',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  ENAMETOOLONG: 'the name is too long',
  ELOOP: 'symbolic links form a loop',
};

/** Runs `action`, and turns the file system's refusal into an `InputError` about `path`. */
export function accessing<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const { code, syscall, message } = error as NodeJS.ErrnoException;
    if (code === undefined || syscall === undefined) throw error;
    throw new InputError(`${path}: ${FILE_ERRORS[code] ?? message}`);
  }
}

/** Reads UTF-8, UTF-16 or UTF-32, gzipped or not, and ends every line with `\n`. `FILE.gz` stands in for an absent `FILE`. */
export function readText(path: string): string {
  const file = !existsSync(path) && existsSync(`${path}.gz`) ? `${path}.gz` : path;
  const bytes = accessing(file, () => readFileSync(file));
  const text = decode(bytes[0] === 0x1f && bytes[1] === 0x8b ? unzip(bytes, file) : bytes);
  if (text.includes('\0')) throw new InputError(`${file}: this is not a text file`);
  // Some DOS tools end a file with Ctrl-Z.
  return (text.endsWith('\x1a') ? text.slice(0, -1) : text).replace(/^\uFEFF+/, '').replace(/\r*\n|\r/g, '\n');
}

function unzip(bytes: Buffer, file: string): Buffer {
  try {
    return gunzipSync(bytes);
  } catch (error) {
    throw new InputError(`${file}: the gzip data is damaged (${(error as Error).message})`);
  }
}

/** All our formats open with ASCII, so without a byte-order mark the first zero bytes tell the encoding. */
function decode(bytes: Buffer): string {
  const [a, b, c, d] = bytes;
  if (bytes.length % 4 === 0 && ((c === 0 && d === 0 && a !== 0) || (a === 0 && b === 0 && d !== 0))) {
    const point = (at: number): number => (a === 0 ? bytes.readUInt32BE(at) : bytes.readUInt32LE(at));
    const points = Array.from({ length: bytes.length / 4 }, (_, index) => point(4 * index));
    return points.map((each) => String.fromCodePoint(each <= 0x10ffff ? each : 0)).join('');
  }
  if (bytes.length % 2 === 0) {
    if ((a === 0xff && b === 0xfe) || (a !== 0 && b === 0)) return bytes.toString('utf16le');
    if ((a === 0xfe && b === 0xff) || (a === 0 && b !== 0)) return bytes.swap16().toString('utf16le');
  }
  return bytes.toString('utf8');
}

/** The line, counted from 1, on which `offset` lies. */
export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < offset; at = text.indexOf('\n', at + 1)) line++;
  return line;
}

/** The rest of the line from `offset`, quoted and cut short, for an error message. */
export function excerptAt(text: string, offset: number): string {
  const [line] = text.slice(offset, offset + 61).split('\n');
  return line === '' ? 'the end of the file' : `"${line.length > 60 ? `${line.slice(0, 60)}...` : line.trim()}"`;
}

/** Blanks `//`, `#` and block comments outside double quotes. Every other character stays on its line. */
export function withoutComments(text: string): string {
  return text.replace(/"[^"\n]*"|\/\/.*|#.*|\/\*[^]*?\*\//g, (match) =>
    match.startsWith('"') ? match : match.replace(/.+/g, ' '),
  );
}

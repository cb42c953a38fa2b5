/** `.dat` files: bytes at offsets from the address at which a trace loads them. */

import { InputError } from '../../dsl/layout/index.js';
import { hex } from './format.js';
import { excerptAt, lineAt, readText, withoutComments } from './text.js';

export interface Run {
  readonly offset: bigint;
  readonly bytes: Uint8Array;
}

const NUMBER = String.raw`(0x[\da-f]+|\d+)`;
const ENTRY = String.raw`\{\s*offset\s*:\s*${NUMBER}\s*,\s*size\s*:\s*${NUMBER}\s*,\s*payload\s*:([^{}]*)\}`;
/** In some of NVIDIA's files the outer `{` follows the first entries, so it may stand anywhere between two. */
const TOKEN = new RegExp(String.raw`${ENTRY}|[\s,]+|\{(?=\s*[{}])|\}`, 'iy');
const BYTE = /^(0x[\da-f]{1,2}|\d|[1-9]\d|1\d\d|2[0-4]\d|25[0-5])$/i;
const BYTES_PER_LINE = 32;

/** The contiguous runs of a `.dat` file, in the file's order. */
export function readDat(file: string): Run[] {
  const text = withoutComments(readText(file));
  const runs: { offset: bigint; bytes: number[] }[] = [];
  let at = 0;
  let open = false;
  const refuse = (why: string): never => {
    throw new InputError(`${file}:${lineAt(text, at)}: ${why}`);
  };

  for (; at < text.length; at = TOKEN.lastIndex) {
    TOKEN.lastIndex = at;
    const [token, offset, size, payload] =
      TOKEN.exec(text) ?? refuse(`expected {offset:0x0, size:2, payload:0x12 0x34}, found ${excerptAt(text, at)}`);
    if (token === '{' || token === '}') open = token === '{';
    if (offset === undefined) continue;
    const bytes = payload.match(/[^\s,]+/g) ?? [];
    if (bytes.length !== Number(size)) refuse(`size is ${size}, but the payload holds ${bytes.length} bytes`);

    let run = runs.at(-1);
    if (!run || run.offset + BigInt(run.bytes.length) !== BigInt(offset)) {
      runs.push((run = { offset: BigInt(offset), bytes: [] }));
    }
    for (const byte of bytes) {
      if (!BYTE.test(byte)) refuse(`${byte} is not a byte, 0x00 to 0xff`);
      run.bytes.push(Number(byte));
    }
  }
  at = text.trimEnd().length;
  if (at === 0) refuse('the file is empty');
  if (open) refuse('the closing "}" is missing, so the file may have been cut short');
  return runs.map(({ offset, bytes }) => ({ offset, bytes: Uint8Array.from(bytes) }));
}

export function printDat(bytes: Uint8Array): string {
  const lines = [];
  for (let offset = 0; offset < bytes.length; offset += BYTES_PER_LINE) {
    const payload = Array.from(bytes.subarray(offset, offset + BYTES_PER_LINE), (byte) => hex(byte, 2));
    lines.push(`{offset:${hex(offset)}, size:${payload.length}, payload:${payload.join(' ')}} ,\n`);
  }
  return `{\n${lines.join('')}}\n`;
}

/** What a trace expects of registers and memory, the same for a golden model and for a test bench. */

import { crcOfRange } from './crc.js';
import type { Memories } from './device.js';
import { hex } from './format.js';
import type { PlayOptions } from './options.js';
import type { Command, CommandOf } from './trace.js';

export interface TraceFailure {
  readonly failure: 'crc' | 'hang' | 'mismatch';
  readonly error: string;
}

export type Poll = CommandOf<'poll' | 'expect' | 'expectMemory'>;

/** A message, after the `file:line` of the command where it has one. */
export function placed({ place }: Command, message: string): string {
  return place === undefined ? message : `${place}: ${message}`;
}

export function isPoll(command: Command): command is Poll {
  return command.kind === 'poll' || command.kind === 'expect' || command.kind === 'expectMemory';
}

/** Several failures as one, of the first one's kind. */
export function joinFailures(failures: readonly TraceFailure[]): TraceFailure | undefined {
  if (failures.length === 0) return undefined;
  return { failure: failures[0].failure, error: failures.map(({ error }) => error).join('\n') };
}

/** One attempt of a poll. If it is not met, says what for and what was seen, as in `X to read 0x1, not 0x0`. */
export function attempt(
  command: Poll,
  host: { readonly memories: Memories; read(register: string): number },
  { ignoreBadf }: PlayOptions,
): string | undefined {
  if (command.kind === 'expectMemory') {
    const { memory, address, mask, bytes } = command;
    const seen = host.memories[memory].read(address, bytes.length);
    const at = bytes.findIndex((byte, i) => ((byte ^ seen[i]) & mask[i]) !== 0);
    const place = `${hex(address + BigInt(at))} in ${memory} memory`;
    return at < 0 ? undefined : `${place} to read ${underMask(bytes[at], mask[at], 0xff)}, not ${hex(seen[at])}`;
  }
  const { register, value, mask = ~0 } = command;
  const seen = host.read(register) >>> 0;
  if (((seen ^ value) & mask) === 0 || (ignoreBadf && seen >>> 16 === 0xbadf)) return undefined;
  return `${register} to read ${underMask(value, mask, ~0)}, not ${hex(seen)}`;
}

function underMask(value: number, mask: number, whole: number): string {
  return hex((value & mask) >>> 0) + ((mask | 0) === whole ? '' : ` under the mask ${hex(mask >>> 0)}`);
}

/** Carries out a `checkCrc` or a `compare` command. */
export function checkMemory(command: CommandOf<'checkCrc' | 'compare'>, memories: Memories): TraceFailure | undefined {
  const difference = command.kind === 'checkCrc' ? wrongCrc(command, memories) : wrongBytes(command, memories);
  return difference === undefined ? undefined : { failure: 'crc', error: placed(command, difference) };
}

function wrongCrc(command: CommandOf<'checkCrc'>, memories: Memories): string | undefined {
  const crc = crcOfRange(memories, command.range);
  if (crc === command.crc >>> 0) return undefined;
  const { memory, address, size } = command.range;
  const range = `${size} bytes at ${hex(address)} of ${memory} memory`;
  return `the CRC of ${range} is ${hex(crc, 8)}, expected ${hex(command.crc >>> 0, 8)}`;
}

function wrongBytes({ memory, address, bytes, file }: CommandOf<'compare'>, memories: Memories): string | undefined {
  const seen = memories[memory].read(address, bytes.length);
  const at = bytes.findIndex((byte, i) => byte !== seen[i]);
  if (at < 0) return undefined;
  const count = bytes.filter((byte, i) => byte !== seen[i]).length;
  const first = `${hex(address + BigInt(at))} in ${memory} memory is ${hex(seen[at], 2)}, expected ${hex(bytes[at], 2)}`;
  return `${count} of ${bytes.length} bytes differ from ${file}: ${first}`;
}

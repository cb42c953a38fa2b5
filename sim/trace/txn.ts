/** `.txn` files, the traces of nv_full: one command a line, with registers by their addresses. */

import { dirname, isAbsolute, join } from 'node:path';
import { InputError } from '../../dsl/layout/index.js';
import type { ProgrammingModel } from './device.js';
import { hex } from './format.js';
import { suggestion } from './nearest.js';
import { registerNames, startsWork } from './registers.js';
import { readText, withoutComments } from './text.js';
import { ANY_INTERRUPT, PIN_EVENTS } from './trace.js';
import type { Action, Command, MemoryName } from './trace.js';

const ARGUMENTS: Readonly<Record<string, readonly string[]>> = {
  write_reg: ['register', 'value'],
  read_reg: ['register', 'mask', 'value'],
  write_mem: ['address', 'byte mask', 'data'],
  read_mem: ['address', 'mask', 'data'],
  load_mem: ['address', 'size', 'file'],
  dump_mem: ['address', 'size', 'file'],
  wait: [],
};

const PRIMARY_BASE = 0x8000_0000n;
const MEMORY_WORD_BYTES = 16;
const NON_POSTED = 1 << 17;

interface Context {
  readonly names: ReadonlyMap<number, string>;
  readonly status: string;
  bytesOf(name: string, size: number): Uint8Array;
}

export function readTxn(file: string, programming: ProgrammingModel): Command[] {
  const dataFiles = new Map<string, Uint8Array>();
  const context: Context = {
    names: registerNames(programming),
    status: programming.interrupts.status,
    bytesOf(name, size) {
      const path = isAbsolute(name) ? name : join(dirname(file), name);
      const bytes = dataFiles.get(path) ?? readByteLines(path);
      dataFiles.set(path, bytes);
      if (bytes.length < size) throw new InputError(`${path} holds ${bytes.length} bytes, but ${size} are needed`);
      return bytes.subarray(0, size);
    },
  };
  const lines = withoutComments(readText(file)).split('\n');
  const commands = lines.flatMap((line, index) => {
    const place = `${file}:${index + 1}`;
    const [name, ...args] = (line.match(/"[^"]*"|\S+/g) ?? []).map((word) => word.replace(/^"(.*)"$/, '$1'));
    try {
      return name === undefined ? [] : actionsOf(name.toLowerCase(), args, context).map((each) => ({ ...each, place }));
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${place}: ${error.message}`) : error;
    }
  });
  return withOneInterruptEach(withReadiness(commands, programming), programming);
}

function actionsOf(name: string, args: readonly string[], context: Context): Action[] {
  if (!Object.hasOwn(ARGUMENTS, name)) {
    throw new InputError(`there is no command ${name.slice(0, 40)}.${suggestion(name, Object.keys(ARGUMENTS))}`);
  }
  if (name === 'wait') return [waitFor(args)];
  const roles = ARGUMENTS[name];
  if (args.length !== roles.length) {
    throw new InputError(`${name} takes ${roles.length} arguments (${roles.join(', ')}), but has ${args.length}`);
  }
  const number = (index: number, bits: number): bigint => {
    const digits = /^(?:0x)?([\da-f]+)$/i.exec(args[index])?.[1];
    const value = digits && BigInt(`0x${digits}`);
    if (typeof value === 'bigint' && value >> BigInt(bits) === 0n) return value;
    throw new InputError(`the ${roles[index]} is ${args[index]}, but must be hexadecimal, in ${bits} bits`);
  };
  const word = (index: number): number => Number(number(index, 32));

  if (name.endsWith('_reg')) {
    const address = 4 * (word(0) & 0xffff);
    const register = context.names.get(address) ?? hex(address);
    if (name === 'write_reg') {
      // An upper half of all ones is mere filling, as in NVIDIA's own traces.
      const nonPosted = (word(0) & NON_POSTED) !== 0 && word(0) >>> 16 !== 0xffff;
      return [{ kind: 'write', register, value: word(1), ...(nonPosted && { nonPosted }) }];
    }
    const [mask, value] = [word(1), (word(1) & word(2)) >>> 0];
    return [{ kind: register === context.status && value !== 0 ? 'poll' : 'expect', register, mask, value }];
  }

  const address = number(0, 64);
  const memory: MemoryName = address >= PRIMARY_BASE ? 'primary' : 'secondary';
  if (name === 'load_mem') return [{ kind: 'load', memory, address, bytes: context.bytesOf(args[2], word(1)) }];
  if (name === 'dump_mem') {
    return [{ kind: 'compare', memory, address, bytes: context.bytesOf(args[2], word(1)), file: args[2] }];
  }
  const bytes = littleEndian(number(2, 8 * MEMORY_WORD_BYTES));
  // The example in NVIDIA's manual has a mask that is longer than the data.
  if (name === 'read_mem')
    return [{ kind: 'expectMemory', memory, address, mask: littleEndian(number(1, 256)), bytes }];
  const byteMask = Number(number(1, MEMORY_WORD_BYTES));
  return [...bytes.keys()]
    .filter((at) => (byteMask >> at) & 1)
    .map((at) => ({ kind: 'load', memory, address: address + BigInt(at), bytes: bytes.subarray(at, at + 1) }));
}

function waitFor(args: readonly string[]): Action {
  const [word = 'high', pin = 'dla_intr', ...rest] = args.map((arg) => arg.toLowerCase());
  const event = PIN_EVENTS.find((each) => each === word);
  if (event && pin === 'dla_intr' && rest.length === 0) return { kind: 'awaitPin', event };
  throw new InputError(`wait stands alone or takes ${PIN_EVENTS.join('|')} dla_intr, but has "${args.join(' ')}"`);
}

function littleEndian(value: bigint): Uint8Array {
  return Uint8Array.from({ length: MEMORY_WORD_BYTES }, (_, at) => Number((value >> BigInt(8 * at)) & 0xffn));
}

/** A data file of this format. Only lines whose first word starts with `0x` count; the others describe the data. */
function readByteLines(file: string): Uint8Array {
  const lines = withoutComments(readText(file)).split('\n');
  const bytes = lines.flatMap((line, index) =>
    (/^\s*0x/i.test(line) ? line.match(/[^\s,]+/g)! : []).map((word) => {
      if (/^0x[\da-f]{1,2}$/i.test(word)) return Number(word);
      throw new InputError(`${file}:${index + 1}: ${word.slice(0, 40)} is not a byte, 0x00 to 0xff`);
    }),
  );
  return Uint8Array.from(bytes);
}

/** These traces count on their player's pace to outlast the clearing after reset. A poll takes the place of that. */
function withReadiness(commands: Command[], programming: ProgrammingModel): Command[] {
  const { readiness } = programming;
  if (!readiness) return commands;
  const kept = commands.filter((command) => command.kind !== 'expect' || command.register !== readiness.flag);
  const first = kept.findIndex((command) => startsWork(programming, command));
  const isNeeded = kept.some((command) => command.kind === 'write' && command.register === readiness.neededBy);
  if (!isNeeded || first < 0) return kept;
  return kept.toSpliced(first, 0, { kind: 'poll', register: readiness.flag, value: 1, place: kept[first].place });
}

/**
 * A trace that clears every status bit after each wait would lose one of two close interrupts. There the player does
 * the clearing, and a wait stands for one interrupt: the one that the next line reads, or else any.
 */
function withOneInterruptEach(commands: Command[], { interrupts: { status, bits } }: ProgrammingModel): Command[] {
  const isWait = (command: Command): boolean => command.kind === 'awaitPin' && /high|posedge/.test(command.event);
  const clearsAll = commands.some(
    (command) => command.kind === 'write' && command.register === status && command.value === 0xffff_ffff,
  );
  if (!clearsAll || !commands.some(isWait)) return commands;
  return commands.flatMap((command, index): Command[] => {
    if ('register' in command && command.register === status) return [];
    if (!isWait(command)) return [command];
    const next = commands.at(index + 1);
    const bit = next?.kind === 'poll' ? 31 - Math.clz32(next.value) : undefined;
    const interrupt = Object.keys(bits).find((name) => bits[name] === bit) ?? ANY_INTERRUPT;
    return [{ kind: 'await', interrupt, place: command.place }];
  });
}

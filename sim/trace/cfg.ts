/** What the commands of a `.cfg` file mean. */

import { dirname, isAbsolute, join } from 'node:path';
import { InputError } from '../../dsl/layout/index.js';
import { type Call, readCalls } from './cfg-syntax.js';
import { readDat } from './dat.js';
import type { ProgrammingModel } from './device.js';
import { blockOf, cfgRegisterName, hex } from './format.js';
import { suggestion } from './nearest.js';
import { registerAddresses } from './registers.js';
import { inPlayingOrder, type Statement } from './sync.js';
import type { Action, Command, MemoryName, MemoryRange } from './trace.js';

const PARAMETERS = new Map([
  ['mem_init', ['memory', 'address', 'size', 'ALL_ZERO']],
  ['mem_load', ['memory', 'address', '"file"']],
  ['reg_write', ['register', 'value']],
  ['reg_read', ['register']],
  ['poll_reg_equal', ['register', 'value']],
  ['intr_notify', ['interrupt', 'id']],
  ['sync_notify', ['unit', 'id']],
  ['sync_wait', ['unit', 'id']],
  ['check_crc', ['id', 'memory', 'address', 'size', 'crc']],
  ['check_nothing', ['id']],
]);

const MEMORIES = new Map<string, MemoryName>([
  ['PRI_MEM', 'primary'],
  ['SEC_MEM', 'secondary'],
  ['1', 'primary'],
  ['0', 'secondary'],
]);

/** Names as the unit spells them, by their upper case. */
interface Names {
  readonly registers: ReadonlyMap<string, string>;
  readonly interrupts: ReadonlyMap<string, string>;
}

export function readCfg(file: string, programming: ProgrammingModel): Command[] {
  const byUpperCase = (names: Iterable<string>): Map<string, string> =>
    new Map([...names].map((name) => [name.toUpperCase(), name]));
  const names = {
    registers: byUpperCase(registerAddresses(programming).keys()),
    interrupts: byUpperCase(Object.keys(programming.interrupts.bits)),
  };
  const statements = readCalls(file).flatMap((call) => {
    try {
      return interpret(call, dirname(file), names);
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${call.place}: ${error.message}`) : error;
    }
  });
  return inPlayingOrder(statements);
}

function interpret({ name, args, place }: Call, folder: string, names: Names): Statement[] {
  const parameters = PARAMETERS.get(name.toLowerCase());
  if (!parameters) throw new InputError(`${name} is not a trace command.${suggestion(name, PARAMETERS.keys())}`);
  if (args.length !== parameters.length || args.includes('')) {
    throw new InputError(`expected ${name}(${parameters.join(', ')}), found ${name}(${args.join(', ')})`);
  }
  const [first, second, third, fourth, fifth] = args;
  const act = (action: Action): Statement => ({
    kind: 'act',
    command: { ...action, place },
    unit: 'register' in action ? blockOf(action.register).toUpperCase() : undefined,
    place,
  });
  const unit = first.toUpperCase().replace(/^NVDLA_/, '');

  switch (name.toLowerCase()) {
    case 'mem_init':
      if (fourth.toUpperCase() !== 'ALL_ZERO') throw new InputError(`the pattern must be ALL_ZERO, not ${fourth}`);
      return [act({ kind: 'clear', range: rangeOf(first, second, third) })];
    case 'mem_load': {
      const [memory, base] = [memoryOf(first), numberOf('address', second, 64)];
      const runs = readDat(isAbsolute(third) ? third : join(folder, third.replaceAll('\\', '/')));
      return runs.map(({ offset, bytes }) => act({ kind: 'load', memory, address: base + offset, bytes }));
    }
    case 'reg_write':
      return [act({ kind: 'write', register: registerOf(first, names), value: wordOf('value', second) })];
    case 'reg_read':
      return [act({ kind: 'read', register: registerOf(first, names) })];
    case 'poll_reg_equal':
      return [act({ kind: 'poll', register: registerOf(first, names), value: wordOf('value', second) })];
    case 'intr_notify':
      return [{ kind: 'interrupt', interrupt: interruptOf(first, names), id: second, place }];
    case 'sync_notify':
      return [{ kind: 'notify', unit, id: second, place }];
    case 'sync_wait':
      return [{ kind: 'wait', unit, id: second, place }];
    case 'check_crc': {
      const range = rangeOf(second, third, fourth);
      return [
        { kind: 'check', id: first, command: { kind: 'checkCrc', range, crc: wordOf('crc', fifth), place }, place },
      ];
    }
    default:
      return [{ kind: 'check', id: first, place }];
  }
}

function numberOf(what: string, text: string, bits: number): bigint {
  if (!/^(0x[\da-f]+|\d+)$/i.test(text)) throw new InputError(`the ${what} ${text} is not a number such as 26 or 0x1a`);
  const limit = (1n << BigInt(bits)) - 1n;
  if (BigInt(text) > limit) throw new InputError(`the ${what} ${text} is above ${hex(limit)}`);
  return BigInt(text);
}

function wordOf(what: string, text: string): number {
  return Number(numberOf(what, text, 32));
}

function memoryOf(text: string): MemoryName {
  const memory = MEMORIES.get(text.toUpperCase());
  if (!memory) throw new InputError(`the memory must be pri_mem or sec_mem, not ${text}`);
  return memory;
}

function rangeOf(memory: string, address: string, size: string): MemoryRange {
  return { memory: memoryOf(memory), address: numberOf('address', address, 64), size: wordOf('size', size) };
}

function registerOf(text: string, { registers }: Names): string {
  const upper = text.toUpperCase();
  const decorated = /^NVDLA_(.*)_0$/.exec(upper);
  const register = registers.get(decorated?.[1] ?? upper);
  if (register !== undefined) return register;
  const spellings = [...registers.values()].map((name) => (upper.startsWith('NVDLA_') ? cfgRegisterName(name) : name));
  throw new InputError(`there is no register ${text}.${suggestion(text, spellings)}`);
}

function interruptOf(text: string, { interrupts }: Names): string {
  const interrupt = interrupts.get(text.toUpperCase());
  if (interrupt !== undefined) return interrupt;
  throw new InputError(`there is no interrupt ${text}.${suggestion(text, interrupts.values())}`);
}

import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../dsl/layout/index.js';
import { placed } from './checks.js';
import { printDat } from './dat.js';
import { blockOf, cfgRegisterName, hex, MEMORY_SPELLINGS } from './format.js';
import { accessing } from './text.js';
import { ANY_INTERRUPT } from './trace.js';
import type { Command, MemoryRange, Trace } from './trace.js';

/** A trace's name, made safe as the name of a file or folder. */
export function traceFileName(name: string): string {
  return name.replace(/[^\w.-]+/g, '_').replace(/^[.-]|^$/, '_');
}

/** Writes a trace into `folder` as `NAME.cfg` and its `.dat` files, and returns the path of the `.cfg` file. */
export function writeTrace(trace: Trace, folder: string): string {
  const foreign = trace.commands.find(isOnlyInTxn);
  if (foreign) throw new InputError(placed(foreign, 'a .cfg file has no such command, so the trace cannot be saved'));
  const stem = traceFileName(trace.name);
  const save = (name: string, text: string): void =>
    accessing(join(folder, name), () => writeFileSync(join(folder, name), text));
  accessing(folder, () => mkdirSync(folder, { recursive: true }));

  const lines: string[] = [];
  const call = (name: string, ...args: string[]): void => void lines.push(`${name}(${args.join(', ')});\n`);
  const range = ({ memory, address, size }: MemoryRange): string[] => [
    MEMORY_SPELLINGS[memory],
    hex(address),
    hex(size),
  ];
  let loads = 0;
  let ids = 0;
  let unit = 'NVDLA_GLB';
  /** The id that was signalled last, for as long as only checks follow it. */
  let id: string | undefined;

  for (const command of trace.commands) {
    if (command.kind !== 'checkCrc') id = undefined;
    if ('register' in command) unit = `NVDLA_${blockOf(command.register)}`;
    switch (command.kind) {
      case 'clear':
        call('mem_init', ...range(command.range), 'ALL_ZERO');
        break;
      case 'load': {
        const file = `${stem}_${loads++}.dat`;
        save(file, printDat(command.bytes));
        call('mem_load', MEMORY_SPELLINGS[command.memory], hex(command.address), `"${file}"`);
        break;
      }
      case 'write':
        call('reg_write', cfgRegisterName(command.register), hex(command.value >>> 0));
        break;
      case 'read':
        call('reg_read', cfgRegisterName(command.register));
        break;
      case 'poll':
        call('poll_reg_equal', cfgRegisterName(command.register), hex(command.value >>> 0));
        break;
      case 'await':
        call('intr_notify', command.interrupt, (id = `sync_${ids++}`));
        call('sync_wait', unit, id);
        break;
      case 'checkCrc':
        if (id === undefined) call('sync_notify', unit, (id = `sync_${ids++}`));
        call('check_crc', id, ...range(command.range), hex(command.crc >>> 0, 8));
        break;
    }
  }
  save(`${stem}.cfg`, lines.join(''));
  return join(folder, `${stem}.cfg`);
}

function isOnlyInTxn(command: Command): boolean {
  if ('mask' in command || command.kind === 'awaitPin' || command.kind === 'compare') return true;
  if (command.kind === 'await') return command.interrupt === ANY_INTERRUPT;
  return 'register' in command && !command.register.includes('.');
}

/** Transaction logs: a line for each access on the register port, and for each transfer on a memory port. */

import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Memories, ProgrammingModel } from './device.js';
import { hex } from './format.js';
import type { SparseMemory } from './memory.js';
import type { Device } from './player.js';
import { registerNames } from './registers.js';
import { accessing } from './text.js';
import type { MemoryName } from './trace.js';

const BUFFERED_CHARACTERS = 1 << 20;

type Direction = 'read' | 'write';

class LogFile {
  private text = '';

  constructor(
    private readonly path: string,
    heading: string,
  ) {
    accessing(path, () => writeFileSync(path, `# Burin transaction log, version 1: ${heading}\n`));
  }

  add(...words: (string | number)[]): void {
    this.text += `${words.join(' ')}\n`;
    if (this.text.length >= BUFFERED_CHARACTERS) this.flush();
  }

  flush(): void {
    accessing(this.path, () => appendFileSync(this.path, this.text));
    this.text = '';
  }
}

/** Writes `NAME.registers.log` and `NAME.memory.log`. A golden model has no cycles, and gives `-` for them. */
export class TransactionLog {
  private readonly names: ReadonlyMap<number, string>;
  private readonly registers: LogFile;
  private readonly transfers: LogFile;

  constructor(folder: string, name: string, programming: ProgrammingModel) {
    accessing(folder, () => mkdirSync(folder, { recursive: true }));
    this.names = registerNames(programming);
    this.registers = new LogFile(join(folder, `${name}.registers.log`), 'cycle, access, address, value, register');
    this.transfers = new LogFile(join(folder, `${name}.memory.log`), 'cycle, access, memory, address, size, bytes');
  }

  register(cycle: number | '-', direction: Direction, address: number, value: number): void {
    this.registers.add(cycle, direction, hex(address, 5), hex(value >>> 0, 8), this.names.get(address) ?? '-');
  }

  /** A byte whose strobe is 0 shows as `..`. */
  transfer(
    cycle: number | '-',
    direction: Direction,
    memory: MemoryName,
    { address, bytes, strobes }: { address: bigint; bytes: Uint8Array; strobes?: Uint8Array },
  ): void {
    const digits = Buffer.from(bytes).toString('hex');
    const shown = strobes ? digits.replace(/../g, (byte, at: number) => (strobes[at / 2] ? byte : '..')) : digits;
    this.transfers.add(cycle, direction, memory, hex(address, 8), bytes.length, shown);
  }

  flush(): void {
    this.registers.flush();
    this.transfers.flush();
  }
}

/** The same golden model, with all that passes its ports written to `log`. */
export function logged(device: Device, log: TransactionLog): Device {
  const watched = (name: MemoryName, memory: SparseMemory): SparseMemory =>
    Object.assign(Object.create(memory) as SparseMemory, {
      read(address: bigint, size: number): Uint8Array {
        const bytes = memory.read(address, size);
        log.transfer('-', 'read', name, { address, bytes });
        return bytes;
      },
      write(address: bigint, bytes: Uint8Array): void {
        log.transfer('-', 'write', name, { address, bytes });
        memory.write(address, bytes);
      },
    });
  return {
    programming: device.programming,
    create({ primary, secondary }: Memories) {
      const model = device.create({ primary: watched('primary', primary), secondary: watched('secondary', secondary) });
      return {
        get interrupt() {
          return model.interrupt;
        },
        read(address) {
          const value = model.read(address);
          log.register('-', 'read', address, value);
          return value;
        },
        write(address, value) {
          log.register('-', 'write', address, value);
          model.write(address, value);
        },
        advance: () => model.advance(),
        describeStall: () => model.describeStall(),
        describeOutput: (memory, address) => model.describeOutput(memory, address),
      };
    },
  };
}

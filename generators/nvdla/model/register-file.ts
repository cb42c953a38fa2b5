/** The stored registers of a block, and the two groups of a unit. */

import { accessMask, decodeBlock, encodeRegister, resetWord } from '../../../dsl/layout/index.js';
import type { Register, RegisterBlock } from '../../../dsl/layout/index.js';
import { GroupStatus, isGrouped } from '../registers/index.js';
import type { UnitFields, UnitName } from '../registers/index.js';
import { Settings } from './settings.js';

/** Stores the `readWrite` fields. The others keep their reset values, unless `show` gives them new ones. */
export class RegisterFile {
  private readonly words = new Map<string, number>();

  constructor(private readonly registers: RegisterBlock) {
    for (const [name, register] of Object.entries(registers)) this.words.set(name, resetWord(register));
  }

  read(name: string): number {
    return this.words.get(name) ?? 0;
  }

  write(name: string, value: number): void {
    this.update(name, accessMask(this.registers[name], 'readWrite'), value);
  }

  /** Sets every `readOnly` field: to its value in `values`, or else to its reset value. */
  show(values: Readonly<Record<string, number | boolean | undefined>>): void {
    for (const [name, register] of Object.entries<Register>(this.registers)) {
      const mask = accessMask(register, 'readOnly');
      if (mask !== 0) this.update(name, mask, encodeRegister(register, values));
    }
  }

  private update(name: string, mask: number, value: number): void {
    this.words.set(name, (((this.words.get(name) ?? 0) & ~mask) | (value & mask)) >>> 0);
  }
}

/** The host programs the producer's group while the unit runs the consumer's. */
export class UnitRegisters<Unit extends UnitName> {
  consumer = 0;
  private readonly single: RegisterFile;
  private readonly groups: RegisterFile[];
  /** When each group was enabled, or undefined if it is not. */
  private readonly enabledAt: (number | undefined)[] = [undefined, undefined];

  constructor(
    readonly unit: Unit,
    private readonly registers: RegisterBlock,
  ) {
    this.single = new RegisterFile(this.registers);
    this.groups = [new RegisterFile(this.registers), new RegisterFile(this.registers)];
  }

  read(name: string): number {
    if (name === 'D_OP_ENABLE') return Number(this.isEnabled(this.producer));
    if (isGrouped(name)) return this.groups[this.producer].read(name);
    const status = (group: number): number =>
      !this.isEnabled(group) ? GroupStatus.idle : group === this.consumer ? GroupStatus.running : GroupStatus.pending;
    this.single.show({ STATUS_0: status(0), STATUS_1: status(1), CONSUMER: this.consumer, FLUSH_DONE: true });
    return this.single.read(name);
  }

  write(name: string, value: number, now: number): void {
    if (!isGrouped(name)) return this.single.write(name, value);
    if (this.isEnabled(this.producer)) return;
    if (name === 'D_OP_ENABLE' && value & 1) this.enabledAt[this.producer] = now;
    this.groups[this.producer].write(name, value);
  }

  isEnabled(group: number): boolean {
    return this.enabledAt[group] !== undefined;
  }

  /** The layer that the unit runs next, if its group is enabled. */
  next(): Settings<Unit> | undefined {
    const enabledAt = this.enabledAt[this.consumer];
    if (enabledAt === undefined) return undefined;
    const words = new Map<number, number>();
    for (const [name, { offset }] of Object.entries(this.registers)) {
      words.set(offset, (isGrouped(name) ? this.groups[this.consumer] : this.single).read(name));
    }
    const fields = decodeBlock(this.registers, (offset) => words.get(offset) ?? 0);
    return new Settings(this.unit, fields as UnitFields<Unit>, enabledAt);
  }

  /** Ends the consumer's layer, and turns to the other group. */
  finish(results: Readonly<Record<string, number | boolean | undefined>>): void {
    this.groups[this.consumer].show(results);
    this.enabledAt[this.consumer] = undefined;
    this.consumer ^= 1;
  }

  private get producer(): number {
    return this.single.read('S_POINTER') & 1;
  }
}

import { InputError } from '../../dsl/layout/index.js';
import type { ProgrammingModel } from './device.js';
import { suggestion } from './nearest.js';
import type { Command } from './trace.js';

/** The byte address of every register, by its name as `BLOCK.REGISTER`. */
export function registerAddresses({ registers }: ProgrammingModel): Map<string, number> {
  return new Map(
    Object.entries(registers).flatMap(([block, { base, registers }]) =>
      Object.entries(registers).map(([name, { offset }]): [string, number] => [`${block}.${name}`, base + offset]),
    ),
  );
}

export function registerNames(programming: ProgrammingModel): Map<number, string> {
  return new Map([...registerAddresses(programming)].map(([name, address]) => [address, name]));
}

/** The address that a command means. */
export function addressOf(addresses: ReadonlyMap<string, number>, register: string): number {
  const address = addresses.get(register) ?? (/^0x[\da-f]+$/.test(register) ? Number(register) : undefined);
  if (address !== undefined) return address;
  throw new InputError(`there is no register ${register}.${suggestion(register, addresses.keys())}`);
}

export function startsWork({ enableRegister, launchRegisters = [] }: ProgrammingModel, command: Command): boolean {
  if (command.kind !== 'write' || (command.value & 1) === 0) return false;
  return command.register.endsWith(`.${enableRegister}`) || launchRegisters.includes(command.register);
}

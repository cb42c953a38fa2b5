import type { ProgrammingModel } from './device.js';

/** The byte address of every register, by its name as `BLOCK.REGISTER`. */
export function registerAddresses({ registers }: ProgrammingModel): Map<string, number> {
  return new Map(
    Object.entries(registers).flatMap(([block, { base, registers }]) =>
      Object.entries(registers).map(([name, { offset }]): [string, number] => [`${block}.${name}`, base + offset]),
    ),
  );
}

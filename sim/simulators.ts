import { InputError } from '../dsl/layout/index.js';
import type { Simulator } from './simulator.js';

const LOADERS = {
  builtin: async () => (await import('./builtin/index.js')).builtinSimulator,
  verilator: async () => (await import('./verilator/index.js')).verilator,
  icarus: async () => (await import('./icarus/index.js')).icarus,
} satisfies Record<string, () => Promise<Simulator>>;

export type SimulatorName = keyof typeof LOADERS;

export const SIMULATOR_NAMES = Object.keys(LOADERS) as readonly SimulatorName[];

/** The simulator's code is loaded only when it first builds a design. */
export function simulatorNamed(name: string): Simulator {
  if (!Object.hasOwn(LOADERS, name))
    throw new InputError(`there is no simulator "${name}"; choose one of ${SIMULATOR_NAMES.join(', ')}`);
  return async (design, options) => (await LOADERS[name as SimulatorName]())(design, options);
}

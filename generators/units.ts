import type { Unit } from '../sim/unit.js';

/** Every unit that ships with Burin, by its name. Each is loaded only when a command needs it. */
export const UNITS: Readonly<Record<string, () => Promise<Unit>>> = {
  // One line each, as in: name: async () => (await import('./name/unit.js')).default,
};

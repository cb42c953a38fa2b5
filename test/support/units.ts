import { expect } from 'vitest';
import { simulate, type SimulateOptions } from '../../flows/simulate.js';
import { resolveSpec } from '../../flows/spec/index.js';

/** A spec and its overrides in one string, as in `'crossbar_small inputs=5'`. */
export function specOf(text: string) {
  const [reference, ...set] = text.split(' ');
  return resolveSpec(reference, { set });
}

/** The errors of those workloads of a spec that fail. */
export async function failuresOf(text: string, options: SimulateOptions = {}) {
  const results = [];
  for await (const result of simulate(await specOf(text), options)) results.push(result);
  expect(results).not.toEqual([]);
  return results.filter(({ pass }) => !pass).map(({ name, error }) => `${name}: ${error}`);
}

/** What code compiled by `transform.ts` calls at each variable. Outside a module's `build` it does nothing. */

import { activeContext } from '../core/context.js';
import { walk } from '../core/walk.js';
import { nextId, type Nameable } from '../netlist/nodes.js';

export const mark = nextId;

/** Gives a name to which enclosing variables add their prefix. */
export function nameWeakly(target: Nameable, name: string): void {
  target.name = name;
  activeContext()?.namings.push({ target, time: nextId() });
}

/**
 * Names the hardware in `value` after its variable. What was named on the way to it, inside a function say, takes the
 * variable as a prefix. What existed before `since` keeps the name that it has.
 */
export function name<T>(since: number, value: T, variable: string): T {
  if (activeContext()) rename(since, [[value, variable]], `${variable}_`);
  return value;
}

/** The same for a destructured value. `variables` has the variable for each of its keys. */
export function nameParts<T>(since: number, value: T, variables: Readonly<Record<string, string>>): T {
  const parts = (): [unknown, string][] =>
    Object.entries(variables).map(([key, variable]) => [Object.getOwnPropertyDescriptor(value, key)?.value, variable]);
  if (activeContext() && typeof value === 'object' && value !== null) rename(since, parts(), '');
  return value;
}

function rename(since: number, values: readonly [unknown, string][], prefix: string): void {
  const namings = activeContext()?.namings ?? [];
  const inner = namings.splice(namings.findLastIndex(({ time }) => time < since) + 1);

  const names = new Map<Nameable, string>();
  const propose = (target: Nameable, name: string): void => {
    if (!target.nameIsFixed && !names.has(target) && (target.name === undefined || target.id > since))
      names.set(target, name);
  };
  for (const [value, variable] of values) {
    walk(value, variable, {
      node(node, path) {
        const isPort = node.kind === 'net' && (node.role === 'input' || node.role === 'output' || node.role === 'lane');
        if (!isPort && node.kind !== 'constant') propose(node, path);
      },
      instance: propose,
      storage: propose,
    });
  }
  for (const { target } of inner) {
    if (!target.nameIsFixed && !names.has(target)) names.set(target, `${prefix}${target.name}`);
  }
  for (const [target, name] of names) nameWeakly(target, name);
}

/** The module that is being built, and the conditions and clock in force there. */

import type { Body, Domain, Scope } from '../netlist/body.js';
import { nextId, type Nameable, type Net, type Node, type Variable } from '../netlist/nodes.js';
import type { Place } from './place.js';

export interface Context {
  readonly body: Body;
  scope: Scope | undefined;
  domain: Domain;
  /** Inside a pipeline: gives the copy of a node that has travelled to the current stage. */
  carry: ((node: Node) => Node) | undefined;
  /** The variables that have named something, and that no other has enclosed yet. */
  readonly variables: Variable[];
  /** All that variables have named. */
  readonly named: Nameable[];
}

let active: Context | undefined;

export const activeContext = (): Context | undefined => active;

export function withContext<R>(context: Context, action: () => R): R {
  const outer = active;
  active = context;
  try {
    return action();
  } finally {
    active = outer;
  }
}

export function assign({ body, scope }: Context, target: Net, value: Node, place: Place): void {
  const assignment = { id: nextId(), target, value, scope, place };
  if (!body.assignments.get(target)?.push(assignment)) body.assignments.set(target, [assignment]);
}

/** Runs `action` with one setting of the context changed. */
export function withSetting<Key extends 'scope' | 'domain' | 'carry', R>(
  context: Context,
  key: Key,
  value: Context[Key],
  action: () => R,
): R {
  const outer = context[key];
  context[key] = value;
  try {
    return action();
  } finally {
    context[key] = outer;
  }
}

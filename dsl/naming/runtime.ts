/** What code compiled by `transform.ts` calls at each variable. Outside a module's `build` it does nothing. */

import { activeContext, type Context } from '../core/context.js';
import { walk, type Visitor } from '../core/walk.js';
import { isPort, nextId, type Nameable, type Variable } from '../netlist/nodes.js';

export const mark = nextId;

/** Gives a name as a variable would, for the language's own signals. */
export function nameWeakly(target: Nameable, name: string): void {
  const context = activeContext();
  if (context) new Declaration(context, nextId(), '', true).propose(target, name);
}

/**
 * Names the hardware in `value` after its variable. What was named on the way to it, inside a function say, may take
 * the variable as a prefix. What existed before `since` keeps the name that it has.
 */
export function name<T>(since: number, value: T, variable: string, standsAlone = false): T {
  const context = activeContext();
  if (context) walk(value, variable, new Declaration(context, since, variable, standsAlone));
  return value;
}

/** The same for a destructured value. `variables` has the variable for each of its keys. */
export function nameParts<T>(
  since: number,
  value: T,
  variables: Readonly<Record<string, string>>,
  standsAlone = false,
): T {
  const context = activeContext();
  if (!context || typeof value !== 'object' || value === null) return value;
  const declaration = new Declaration(context, since, '', standsAlone);
  for (const key in variables) walk(Object.getOwnPropertyDescriptor(value, key)?.value, variables[key], declaration);
  return value;
}

class Declaration implements Visitor {
  readonly #variable: Variable;

  constructor(
    private readonly context: Context,
    since: number,
    name: string,
    standsAlone: boolean,
  ) {
    this.#variable = { name, time: since, standsAlone, outer: undefined };
    const { variables } = context;
    const count = variables.length;
    for (let last = variables.at(-1); last && last.time > since; last = variables.at(-1)) {
      last.outer = this.#variable;
      variables.pop();
    }
    if (variables.length < count) variables.push(this.#variable);
  }

  node: Visitor['node'] = (node, path) => {
    if (node.kind === 'operation' || (node.kind === 'net' && !isPort(node))) this.propose(node, path);
  };

  instance(body: Nameable, path: string): void {
    this.propose(body, path);
  }

  storage(storage: Nameable, path: string): void {
    this.propose(storage, path);
  }

  propose(target: Nameable, name: string): void {
    const variable = this.#variable;
    if (target.nameIsFixed || target.variable === variable) return;
    if (target.name !== undefined && target.id < variable.time) return;
    const { named, variables } = this.context;
    if (!target.variable) named.push(target);
    if (variables.at(-1) !== variable) variables.push(variable);
    target.name = name;
    target.variable = variable;
  }
}

/** Finds the hardware in a JavaScript value, such as a module's field or a variable. */

import type { Body, Domain, Storage } from '../netlist/body.js';
import type { Node } from '../netlist/nodes.js';
import { NODES, scalarsOf } from '../values/scalars.js';
import { Value } from '../values/value.js';
import { ClockInput, DOMAIN } from './clocks.js';
import { Memory, STORAGE } from './memory.js';

export const BODY: unique symbol = Symbol('body');

/** Marks a class, such as `Stream`, whose fields are signals that belong together. */
export const GROUP: unique symbol = Symbol('group');

export interface Visitor {
  node(node: Node, path: string): void;
  instance(body: Body, path: string): void;
  storage(storage: Storage, path: string): void;
  clock?(domain: Domain, path: string): void;
}

/** Deeper than any port list, and a bound on the search of data that holds no hardware. */
const DEEPEST = 5;

export function walk(value: unknown, path: string, visitor: Visitor, depth = 0): void {
  if (typeof value !== 'object' || value === null || depth > DEEPEST) return;
  if (value instanceof Value) {
    scalarsOf(value.type).forEach((scalar, i) => visitor.node(value[NODES][i], path + scalar.path));
  } else if (BODY in value) {
    visitor.instance(value[BODY] as Body, path);
  } else if (value instanceof Memory) {
    visitor.storage(value[STORAGE], path);
  } else if (value instanceof ClockInput) {
    visitor.clock?.(value[DOMAIN], path);
  } else if (Array.isArray(value)) {
    value.forEach((element, i) => typeof element === 'object' && walk(element, `${path}_${i}`, visitor, depth + 1));
  } else if (GROUP in value || Object.getPrototypeOf(value) === Object.prototype) {
    for (const [name, field] of Object.entries(value)) walk(field, `${path}_${name}`, visitor, depth + 1);
  }
}

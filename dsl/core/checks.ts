/** Assertions and cover points. Each looks at clock edges outside reset, under the enclosing conditions, and reports once. */

import type { Check } from '../netlist/body.js';
import { operation, type Node } from '../netlist/nodes.js';
import { conditionOf, type BoolLike } from '../values/bool.js';
import { underConditions } from './conditions.js';
import { building } from './errors.js';
import { here } from './place.js';

function addCheck(kind: Check['kind'], trigger: Node, text: string): void {
  const { body, domain } = building(`${kind}()`);
  body.checks.push({ kind, domain, trigger: underConditions(trigger), text, place: here() });
}

/** Fails a simulation in which `condition` is ever low. It costs no logic. */
export function assert(condition: BoolLike, text: string): void {
  addCheck('assert', operation('not', 1, [conditionOf(condition)]), text);
}

/** Records that a simulation saw `condition` high. It costs no logic. */
export function cover(condition: BoolLike, text: string): void {
  addCheck('cover', conditionOf(condition), text);
}

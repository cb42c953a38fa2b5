/** Sorts assignments back into the tree of conditions under which they were made. */

import type { Assignment, Choice, Scope } from '../netlist/body.js';
import type { Net } from '../netlist/nodes.js';

export interface Branching {
  readonly choice: Choice;
  /** Only the arms that assign something. */
  readonly arms: Map<Scope, Decisions>;
}

export type Decisions = (Assignment | Branching)[];

function declaredIn(net: Net): Scope | undefined {
  return (net.laneOf?.port ?? net).role === 'input' ? net.owner?.scope : net.scope;
}

/** The arms around an assignment, outermost first, less those that also enclose its target's declaration. */
export function armsAround({ scope, target }: Assignment): Scope[] {
  const home = declaredIn(target);
  const isShared = (arm: Scope): boolean => {
    let around = home;
    while (around && around !== arm) around = around.parent;
    return around === arm;
  };
  const arms: Scope[] = [];
  for (let arm = scope; arm && !isShared(arm); arm = arm.parent) arms.unshift(arm);
  return arms;
}

/** `assignments` are in the order of the source. */
export function decisionsOf(assignments: readonly Assignment[]): Decisions {
  const root: Decisions = [];
  for (const assignment of assignments) {
    let list = root;
    for (const arm of assignment.scope ? armsAround(assignment) : []) {
      let last = list.at(-1);
      if (!last || !('choice' in last) || last.choice !== arm.choice)
        list.push((last = { choice: arm.choice, arms: new Map() }));
      list = last.arms.get(arm) ?? [];
      last.arms.set(arm, list);
    }
    list.push(assignment);
  }
  return root;
}

/** The arms that decide the outcome, in order. Idle arms of a `switchOn` matter only if its last resort assigns. */
export function decidingArms({ choice, arms }: Branching): Scope[] {
  const assigning = [...arms.keys()];
  if (assigning.every((arm) => arm.cases)) return assigning;
  return choice.arms.slice(0, assigning[assigning.length - 1].index + 1);
}

export function firstAssignment([first]: Decisions): Assignment {
  return 'choice' in first ? firstAssignment([...first.arms.values()][0]) : first;
}

/** Chooses, once a module is built, which of the variables around each name become its prefixes. */

import type { Nameable } from '../netlist/nodes.js';

interface Wish {
  readonly target: Nameable;
  name: string;
  /** The variables around it that are not yet part of the name, innermost first. */
  outer: readonly string[];
}

/**
 * A function's variable takes that of its caller as a prefix, since `value` alone would say little. More prefixes are
 * added only to tell equal names apart, from each other or from those in `taken`.
 */
export function addPrefixes(targets: readonly Nameable[], taken: ReadonlySet<string | undefined>): void {
  const wishes: Wish[] = [];
  for (const target of targets) {
    if (target.nameIsFixed || !target.variable || target.name === undefined) continue;
    const outer: string[] = [];
    for (let variable = target.variable.outer; variable; variable = variable.outer) {
      if (variable.name) outer.push(variable.name);
    }
    const wish = { target, name: target.name, outer };
    if (!target.variable.standsAlone || taken.has(wish.name)) addPrefix(wish, 0);
    wishes.push(wish);
  }
  tellApart(wishes);
  for (const { target, name } of wishes) target.name = name;
}

function addPrefix(wish: Wish, depth: number): void {
  const prefix = wish.outer.at(depth);
  wish.outer = wish.outer.slice(depth + 1);
  if (prefix !== undefined && !`${wish.name}_`.startsWith(`${prefix}_`)) wish.name = `${prefix}_${wish.name}`;
}

function tellApart(wishes: readonly Wish[]): void {
  const groups = new Map<string, Wish[]>();
  for (const wish of wishes) if (!groups.get(wish.name)?.push(wish)) groups.set(wish.name, [wish]);
  for (const group of groups.values()) {
    if (group.length === 1) continue;
    const deepest = group.reduce((longest, wish) => (wish.outer.length > longest.outer.length ? wish : longest));
    const depth = deepest.outer.findIndex((prefix, i) => group.some(({ outer }) => outer[i] !== prefix));
    if (depth < 0) continue;
    for (const wish of group) addPrefix(wish, depth);
    tellApart(group);
  }
}

/** Gathers actions that are likely to be busy at the same times. Each group becomes the root of one block. */
import type { Action, ActionOf } from '../lower/machine.js';

/** Words that share an enable change together. Those without one only share a module, so fewer are put together. */
const MOST_WORDS = { enabled: 16, free: 6 };
const MOST_PRINTS_OR_PROBES = 8;

export function groupActions(actions: readonly Action[]): Action[][] {
  const groups: Action[][] = [];
  const open = new Map<string, Action[]>();
  const firstValue = (action: Action): number => (action.kind === 'register' ? action.cells[0].id : 0);
  for (const action of actions.toSorted((a, b) => firstValue(a) - firstValue(b))) {
    const key = keyOf(action);
    const group = key === undefined ? undefined : open.get(key);
    if (group && hasRoom(group)) {
      if (action.kind === 'register') group[0] = joinRegisters(group[0] as ActionOf<'register'>, action);
      else group.push(action);
    } else {
      groups.push([action]);
      if (key !== undefined) open.set(key, groups[groups.length - 1]);
    }
  }
  return groups;
}

function keyOf(action: Action): string | undefined {
  if (action.kind === 'register') return `${action.owner} ${action.domain.join()} ${action.enable.id}`;
  return action.kind === 'print' || action.kind === 'probe' ? `${action.owner} ${action.kind}` : undefined;
}

function hasRoom(group: readonly Action[]): boolean {
  const [{ kind, enable, values }] = group;
  if (kind !== 'register') return group.length < MOST_PRINTS_OR_PROBES;
  return values.length < (enable.isConstant ? MOST_WORDS.free : MOST_WORDS.enabled);
}

function joinRegisters(a: ActionOf<'register'>, b: ActionOf<'register'>): Action {
  return { ...a, values: [...a.values, ...b.values], cells: [...a.cells, ...b.cells] };
}

import { switchOn } from '../core/conditions.js';
import { reg } from '../core/signals.js';
import { Enum, type EnumType } from '../layout/index.js';
import type { Like, Signal } from '../values/value.js';

/**
 * A register of named states, which resets to the first. Each state's function says what happens in that state, and
 * calls `goto` to choose the next.
 */
export function stateMachine<State extends string>(
  states: Readonly<Record<State, (goto: (next: NoInfer<State>) => void) => void>>,
): Signal<EnumType<State>> {
  const names = Object.keys(states) as State[];
  const asValue = (name: State): Like<EnumType<State>> => name as Like<EnumType<State>>;
  const state = reg(Enum(names), { reset: asValue(names[0]) });
  const cases = switchOn<State>(state);
  for (const name of names) cases.is(name, () => states[name]((next) => state.set(asValue(next))));
  return state;
}

/** Resolves the sync ids of a `.cfg` file into commands that play from top to bottom. */

import { InputError } from '../../dsl/layout/index.js';
import { suggestion } from './nearest.js';
import type { Command } from './trace.js';

/** `unit` is the queue that a statement belongs to, and that a `wait` holds up. */
export type Statement = { readonly place: string; readonly unit?: string } & (
  | { readonly kind: 'act'; readonly command: Command }
  | { readonly kind: 'interrupt'; readonly id: string; readonly interrupt: string }
  | { readonly kind: 'notify'; readonly id: string }
  | { readonly kind: 'wait'; readonly id: string }
  | { readonly kind: 'check'; readonly id: string; readonly command?: Command }
);

type Signaller = Extract<Statement, { kind: 'interrupt' | 'notify' }>;

/**
 * An interrupt is awaited at the first wait for its id, or else at the end. Checks follow their id's signal at once,
 * wherever they stand in the file. A wait for a `notify` further down holds its unit's statements until then.
 */
export function inPlayingOrder(statements: readonly Statement[]): Command[] {
  const signallers = signallersById(statements);
  const checks = new Map([...signallers.keys()].map((id): [string, Command[]] => [id, []]));
  for (const each of statements) if (each.kind === 'check' && each.command) checks.get(each.id)?.push(each.command);

  const commands: Command[] = [];
  const signalled = new Set<string>();
  const held = new Map<string | undefined, { wait: Statement & { id: string }; behind: Statement[] }>();
  let untaken = statements.filter((each) => each.kind === 'interrupt');

  const signal = (id: string): void => {
    signalled.add(id);
    commands.push(...(checks.get(id) ?? []));
    for (const [unit, { wait, behind }] of [...held]) {
      if (wait.id !== id) continue;
      held.delete(unit);
      behind.forEach(play);
    }
  };

  /** Interrupts of one source come in the order of their statements, so earlier ones are taken first. */
  const take = (wanted: (typeof untaken)[number], place: string): void => {
    while (!signalled.has(wanted.id)) {
      const next = untaken.find(({ interrupt }) => interrupt === wanted.interrupt) ?? wanted;
      untaken = untaken.filter((each) => each !== next);
      commands.push({ kind: 'await', interrupt: next.interrupt, place });
      signal(next.id);
    }
  };

  const play = (statement: Statement): void => {
    const queue = held.get(statement.unit);
    if (queue) queue.behind.push(statement);
    else if (statement.kind === 'act') commands.push(statement.command);
    else if (statement.kind === 'notify') signal(statement.id);
    else if (statement.kind === 'wait' && !signalled.has(statement.id)) {
      const signaller = signallers.get(statement.id);
      if (signaller?.kind === 'interrupt') take(signaller, statement.place);
      else held.set(statement.unit, { wait: statement, behind: [] });
    }
  };

  statements.forEach(play);
  for (const { wait } of held.values()) {
    throw new InputError(
      `${wait.place}: this wait never ends, because what signals ${wait.id} is itself held by a wait`,
    );
  }
  while (untaken.length > 0) take(untaken[0], untaken[0].place);
  return commands;
}

/** Also checks that each id in use is signalled exactly once. */
function signallersById(statements: readonly Statement[]): Map<string, Signaller> {
  const signallers = new Map<string, Signaller>();
  for (const statement of statements) {
    if (statement.kind !== 'interrupt' && statement.kind !== 'notify') continue;
    const earlier = signallers.get(statement.id);
    if (earlier) throw new InputError(`${statement.place}: ${statement.id} is already signalled at ${earlier.place}`);
    signallers.set(statement.id, statement);
  }
  for (const statement of statements) {
    if (statement.kind === 'act' || signallers.has(statement.id)) continue;
    const advice = suggestion(statement.id, signallers.keys());
    throw new InputError(`${statement.place}: no intr_notify or sync_notify signals ${statement.id}.${advice}`);
  }
  return signallers;
}

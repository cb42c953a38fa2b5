/** `when` and `switchOn`. Where several `set`s of one signal apply, the last one wins. */

import type { BitsType, EnumType, SIntType, UIntType } from '../layout/index.js';
import type { Choice, Scope } from '../netlist/body.js';
import { constant, operation, type Constant, type Node } from '../netlist/nodes.js';
import { conditionOf, type BoolLike } from '../values/bool.js';
import { convert } from '../values/convert.js';
import { NODES } from '../values/scalars.js';
import { compare, describeValue, nodeOf, type Value } from '../values/value.js';
import { withSetting } from './context.js';
import { building, fail } from './errors.js';
import { here } from './place.js';

export interface WhenChain {
  elseWhen(condition: BoolLike, body: () => void): WhenChain;
  otherwise(body: () => void): void;
}

function addArm(choice: Choice, condition: Node | undefined, body: () => void, cases?: Constant[]): void {
  const context = building('A condition');
  const last = choice.arms.at(-1);
  if (last && (!last.condition || last.parent !== context.scope)) {
    fail('MISUSE', 'An arm must directly follow the one before it, and none can follow otherwise().');
  }
  const arm: Scope = { parent: context.scope, choice, index: choice.arms.length, condition, cases };
  choice.arms.push(arm);
  withSetting(context, 'scope', arm, body);
}

export function when(condition: BoolLike, body: () => void): WhenChain {
  const choice: Choice = { arms: [], place: here() };
  const chain: WhenChain = {
    elseWhen(condition, body) {
      addArm(choice, conditionOf(condition), body);
      return chain;
    },
    otherwise: (body) => addArm(choice, undefined, body),
  };
  return chain.elseWhen(condition, body);
}

export interface SwitchChain<Case> {
  is(cases: Case | readonly Case[], body: () => void): SwitchChain<Case>;
  otherwise(body: () => void): void;
}

/** Chooses by constants. Once every value has its case, a wire needs no `otherwise`. */
export function switchOn<Member extends string>(subject: Value<EnumType<Member>>): SwitchChain<Member>;
export function switchOn(subject: Value<BitsType | UIntType | SIntType>): SwitchChain<number | bigint>;
export function switchOn(subject: Value<EnumType | BitsType | UIntType | SIntType>): SwitchChain<unknown> {
  const { type } = subject;
  const node = nodeOf(subject);
  const choice: Choice = { arms: [], place: here(), subject: node };
  const seen = new Set<bigint>();
  const toConstant = (value: unknown): Constant => {
    const [match] = convert(type, value, subject[NODES]);
    if (match.kind !== 'constant') fail('MISUSE', 'A case must be a constant. Use when() to compare with a signal.');
    if (seen.has(match.value)) fail('MISUSE', `${describeValue(subject)} already has a case for ${String(value)}.`);
    seen.add(match.value);
    return match;
  };
  const chain: SwitchChain<unknown> = {
    is(cases, body) {
      const matches = [cases].flat().map(toConstant);
      choice.exhaustive = seen.size === (type.kind === 'enum' ? Object.keys(type.codes).length : 2 ** type.width);
      const tests = matches.map((match) => compare('eq', node, match)[NODES][0]);
      addArm(
        choice,
        tests.reduce((any, test) => operation('or', 1, [any, test]), constant(0n, 1)),
        body,
        matches,
      );
      return chain;
    },
    otherwise: (body) => addArm(choice, undefined, body),
  };
  return chain;
}

/** High where `condition` is, and so are all the conditions around the caller. */
export function underConditions(condition: Node): Node {
  let result = condition;
  for (let arm = building('A condition').scope; arm; arm = arm.parent) {
    if (arm.condition) result = operation('and', 1, [arm.condition, result]);
    for (const { condition: earlier } of arm.cases ? [] : arm.choice.arms.slice(0, arm.index)) {
      if (earlier) result = operation('and', 1, [operation('not', 1, [earlier]), result]);
    }
  }
  return result;
}

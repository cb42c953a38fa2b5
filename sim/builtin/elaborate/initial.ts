import { outsideSubset, VerilogError } from '../read/source.js';
import type { Statement } from '../read/syntax.js';
import { tryFold } from './constants.js';
import { unroll } from './loops.js';
import { distribute, position, resolveTargets, totalWidth, type Reference } from './references.js';
import type { Scope } from './scope.js';
import { assignedTo, size, truthOf } from './sizing.js';
import type { Value } from './values.js';

/** Runs an `initial` block, which may only give constants to registers and memories. */
export function runInitial(statement: Statement, scope: Scope): void {
  const { place } = statement;
  const known = (value: Value): bigint => {
    const folded = tryFold(value);
    if (folded === undefined) throw outsideSubset(place, 'an initial value that is not constant');
    return folded;
  };
  const assign = (target: Reference, value: Value): void => {
    const { data, mask } = position(target, value);
    const update = <Key>(values: Map<Key, bigint>, key: Key): unknown =>
      values.set(key, ((values.get(key) ?? 0n) & ~known(mask)) | known(data));
    const { named, address, name } = target;
    if (named.kind === 'net' && named.isVariable) update(scope.initialValues, named.net);
    else if (named.kind !== 'memory')
      throw new VerilogError(place, `${name} is not a reg, so a block cannot assign it`);
    else if (known(address!) < named.memory.depth) update(named.memory.initial, Number(known(address!)));
  };

  if (statement.kind === 'block') for (const inner of statement.body) runInitial(inner, scope);
  else if (statement.kind === 'for') unroll(statement, scope, () => runInitial(statement.body, scope));
  else if (statement.kind === 'if') {
    const taken = known(truthOf(statement.condition, scope)) ? statement.whenTrue : statement.whenFalse;
    if (taken) runInitial(taken, scope);
  } else if (statement.kind === 'assignment') {
    const targets = resolveTargets(statement.target, scope);
    distribute(targets, assignedTo(totalWidth(targets), size(statement.value, scope)), assign);
  } else throw outsideSubset(place, `${statement.kind === 'case' ? 'a case' : 'printing'} in an initial block`);
}

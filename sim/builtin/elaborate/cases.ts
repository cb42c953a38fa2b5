/** Turns the arms of a `case` into choices. */
import type { StatementOf } from '../read/syntax.js';
import { tryFold } from './constants.js';
import type { Scope } from './scope.js';
import { size } from './sizing.js';
import { constant, ones, operation, slice, type Value } from './values.js';

export interface Matching {
  readonly selector: Value;
  /** For each arm, whether one of its labels matches. */
  readonly conditions: readonly Value[];
  /** The arm for each value of the selector, if every label is a plain constant. */
  readonly table?: ReadonlyMap<bigint, number>;
}

export function matchArms({ form, selector: subject, arms, place }: StatementOf<'case'>, scope: Scope): Matching {
  const sizedSelector = size(subject, scope);
  const sizedLabels = arms.map((arm) => arm.labels.map((label) => size(label, scope)));
  const all = [sizedSelector, ...sizedLabels.flat()];
  const width = all.reduce((widest, sized) => Math.max(widest, sized.width), 0);
  const signed = all.every((sized) => sized.signed);
  const selector = scope.share(sizedSelector.build(width, signed), place);

  let table: Map<bigint, number> | undefined = new Map();
  const conditions = arms.map((arm, armIndex) => {
    const matches = arm.labels.map((label, index) => {
      const value = sizedLabels[armIndex][index].build(width, signed);
      const [wildZ, wildX] = label.kind === 'number' ? [label.wildZ, label.wildX] : [0n, 0n];
      const known = wildZ || wildX ? undefined : tryFold(value);
      if (known === undefined) table = undefined;
      else if (!table?.has(known)) table?.set(known, armIndex);
      // No two-state value has an X or a Z to match.
      if ((wildX && form !== 'casex') || (wildZ && form === 'case')) return constant(0n, 1);
      return operation('equal', operation('and', selector, constant(~(wildZ | wildX), width)), value);
    });
    return scope.share(
      matches.reduce((any, match) => operation('or', any, match)),
      place,
    );
  });
  return { selector, conditions, table };
}

/** Chooses among outcomes by a search over the selector's bits, which also sees when the labels leave no value out. */
export function searchTable<Outcome>(
  selector: Value,
  table: ReadonlyMap<bigint, Outcome>,
  otherwise: Outcome,
  choose: (condition: Value, whenTrue: Outcome, whenFalse: Outcome) => Outcome,
): Outcome {
  const search = (labels: bigint[], tested: bigint): Outcome => {
    if (labels.length === 1) {
      const outcome = table.get(labels[0])!;
      if (tested === ones(selector.width)) return outcome;
      return choose(operation('equal', selector, constant(labels[0], selector.width)), outcome, otherwise);
    }
    const bit = labels.reduce((differing, label) => differing | (label ^ labels[0]), 0n).toString(2).length - 1;
    const mask = 1n << BigInt(bit);
    const half = (wanted: bigint): Outcome =>
      search(
        labels.filter((label) => (label & mask) === wanted),
        tested | mask,
      );
    return choose(slice(selector, bit, 1), half(mask), half(0n));
  };
  return table.size === 0 ? otherwise : search([...table.keys()], 0n);
}

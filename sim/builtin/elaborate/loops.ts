import { outsideSubset, VerilogError } from '../read/source.js';
import type { Expression, StatementOf } from '../read/syntax.js';
import { fold, tryFold } from './constants.js';
import { widthOf, type Scope } from './scope.js';
import { assignedTo, size, truthOf } from './sizing.js';
import { constant } from './values.js';

const MOST_TURNS = 1 << 20;

/** Calls `body` for each turn of a loop, with the loop's variable standing as a constant. */
export function unroll(
  { variable, start, condition, next, place }: StatementOf<'for'>,
  scope: Scope,
  body: () => void,
): void {
  const declared = scope.lookUp(variable, place);
  if (declared.kind !== 'net') throw new VerilogError(place, `${variable} cannot be the variable of this loop`);
  const { bounds, signed } = declared;
  const set = (expression: Expression): void => {
    const value = fold(assignedTo(widthOf(bounds), size(expression, scope)), place);
    scope.names.set(variable, { kind: 'parameter', value: constant(value, widthOf(bounds)), bounds, signed });
  };
  set(start);
  for (let turns = 0; ; turns++) {
    const goesOn = tryFold(truthOf(condition, scope));
    if (goesOn === undefined) throw outsideSubset(place, 'a loop whose length is not constant');
    if (goesOn === 0n) break;
    if (turns === MOST_TURNS) throw outsideSubset(place, `a loop of over ${MOST_TURNS} turns`);
    body();
    set(next);
  }
  scope.names.set(variable, declared);
}

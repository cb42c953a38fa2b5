/** Makes registers, latches and plain logic of `always` blocks. */
import type { Place } from '../read/source.js';
import type { Expression, ItemOf, Statement } from '../read/syntax.js';
import type { Net, Trigger } from './netlist.js';
import { Procedure } from './procedure.js';
import type { Scope } from './scope.js';
import { selfDetermined } from './sizing.js';
import { netValue, not, runsOf, slice, type Value } from './values.js';

export function elaborateAlways(block: ItemOf<'always'>, scope: Scope): void {
  if (block.edges.length > 0) elaborateClocked(block, scope);
  else elaborateCombinational(block, scope);
}

/** The output of a new register that holds the bits of `net` from `low` up. With no `next` it never changes. */
export function registerFor(
  scope: Scope,
  net: Net,
  low: number,
  width: number,
  triggers: readonly Trigger[],
  next?: Value,
): Value {
  const whole = scope.initialValues.get(net);
  const initial = whole === undefined ? undefined : BigInt.asUintN(width, whole >> BigInt(low));
  return { kind: 'register', width, register: { name: `${net.name}@${low}`, width, triggers, next, initial } };
}

function elaborateClocked({ edges, body, place }: ItemOf<'always'>, scope: Scope): void {
  const tested = edges.length > 1 ? namesTestedBy(body) : [];
  const triggers = edges.map(({ rising, signal }): Trigger => {
    const level = slice(selfDetermined(signal, scope), 0, 1);
    return { level: rising ? level : not(level), isReset: namesIn(signal).some((name) => tested.includes(name)) };
  });
  for (const [net, { value, possibly }] of new Procedure(scope, triggers, netValue).run(body)) {
    for (const { low, width } of runsOf(possibly)) {
      scope.drive(net, low, registerFor(scope, net, low, width, triggers, slice(value, low, width)), place);
    }
  }
}

function elaborateCombinational({ body, place }: { body: Statement; place: Place }, scope: Scope): void {
  const held = new Map<Net, Net>();
  const startOf = (net: Net): Value => netValue(held.get(net) ?? held.set(net, scope.addNet(net.width)).get(net)!);
  for (const [net, { value, surely, possibly }] of new Procedure(scope, [], startOf).run(body)) {
    for (const { low, width } of runsOf(possibly)) scope.drive(net, low, slice(value, low, width), place);
    for (const { low, width } of runsOf(possibly & ~surely)) {
      scope.drive(held.get(net)!, low, registerFor(scope, net, low, width, [], slice(value, low, width)), place);
    }
  }
}

/** The signals in a block's leading `if ... else if`, which is where it tests its asynchronous resets. */
function namesTestedBy(statement: Statement | undefined): string[] {
  if (statement?.kind === 'block') return statement.body.flatMap(namesTestedBy);
  return statement?.kind === 'if' ? [...namesIn(statement.condition), ...namesTestedBy(statement.whenFalse)] : [];
}

function namesIn(expression: Expression): string[] {
  if (expression.kind === 'name') return [expression.name];
  if (expression.kind === 'select') return namesIn(expression.from);
  if (expression.kind === 'unary') return namesIn(expression.operand);
  return expression.kind === 'binary' ? [...namesIn(expression.left), ...namesIn(expression.right)] : [];
}

/** Runs an `always` block on symbols, to find each variable's final value and the condition of each side effect. */
import { outsideSubset, VerilogError, type Place } from '../read/source.js';
import type { Statement, StatementOf } from '../read/syntax.js';
import { matchArms, searchTable } from './cases.js';
import { tryFold } from './constants.js';
import { readFormat } from './display.js';
import { unroll } from './loops.js';
import type { Net, Trigger } from './netlist.js';
import { distribute, position, resolveTargets, totalWidth, type Reference } from './references.js';
import type { Scope } from './scope.js';
import { assignedTo, size, truthOf } from './sizing.js';
import { join, netValue, not, ones, operation, runsOf, slice, TRUE, type Value } from './values.js';
import { Variables, type Variable } from './variables.js';

interface Path {
  readonly variables: Variables;
  /** Whether this path is taken. */
  readonly enable: Value;
}

export class Procedure {
  /** Each assigned variable, and whether it is assigned with `=`. */
  private readonly blocking = new Map<Net, boolean>();

  /** `startOf` gives what a variable holds before the block assigns it. */
  constructor(
    private readonly scope: Scope,
    private readonly triggers: readonly Trigger[],
    private readonly startOf: (net: Net) => Value,
  ) {}

  run(body: Statement): ReadonlyMap<Net, Variable> {
    const variables = new Variables((net) => ({ value: this.startOf(net), surely: 0n, possibly: 0n }));
    this.execute(body, { variables, enable: TRUE });
    this.scope.read = netValue;
    return variables.changed;
  }

  private execute(statement: Statement, path: Path): void {
    const { scope } = this;
    scope.read = (net) => this.read(net, path.variables);
    switch (statement.kind) {
      case 'block':
        return statement.body.forEach((inner) => this.execute(inner, path));
      case 'for':
        return unroll(statement, scope, () => this.execute(statement.body, path));
      case 'if':
        return this.executeIf(statement, path);
      case 'case':
        return this.executeCase(statement, path);
      case 'display':
        this.requireEdge(statement.place, 'printing');
        scope.netlist.displays.push({ triggers: this.triggers, enable: path.enable, ...readFormat(statement, scope) });
        return;
      case 'assignment': {
        const targets = resolveTargets(statement.target, scope);
        const value = scope.share(assignedTo(totalWidth(targets), size(statement.value, scope)), statement.place);
        return distribute(targets, value, (target, share) => this.assign(target, share, statement.blocking, path));
      }
    }
  }

  private requireEdge(place: Place, what: string): void {
    if (this.triggers.length === 0) throw outsideSubset(place, `${what} in a block without a clock`);
  }

  private read(net: Net, variables: Variables): Value {
    if (!this.blocking.get(net)) return netValue(net);
    const { value, possibly } = variables.get(net);
    const from = (source: Value, mask: bigint): { low: number; part: Value }[] =>
      runsOf(mask).map(({ low, width }) => ({ low, part: slice(source, low, width) }));
    const stretches = [...from(value, possibly), ...from(netValue(net), possibly ^ ones(net.width))];
    return join(stretches.sort((a, b) => a.low - b.low).map(({ part }) => part));
  }

  private branch(statement: Statement | undefined, variables: Variables, enable: Value): Variables {
    const branch = variables.branch();
    if (statement) this.execute(statement, { variables: branch, enable });
    return branch;
  }

  private narrow(enable: Value, condition: Value, place: Place): Value {
    return this.triggers.length === 0 ? TRUE : this.scope.share(operation('and', enable, condition), place);
  }

  private executeIf({ condition, whenTrue, whenFalse, place }: StatementOf<'if'>, { variables, enable }: Path): void {
    const truth = truthOf(condition, this.scope);
    const known = tryFold(truth);
    if (known !== undefined) return variables.adopt(this.branch(known ? whenTrue : whenFalse, variables, enable));
    const holds = this.scope.share(truth, place);
    const taken = this.branch(whenTrue, variables, this.narrow(enable, holds, place));
    const other = this.branch(whenFalse, variables, whenFalse ? this.narrow(enable, not(holds), place) : enable);
    variables.adopt(variables.merge(holds, taken, other, this.scope, place));
  }

  private executeCase(statement: StatementOf<'case'>, { variables, enable }: Path): void {
    const { place } = statement;
    const { selector, conditions, table } = matchArms(statement, this.scope);
    let unmatched = enable;
    const arms = statement.arms.map(({ body }, index) => {
      const arm = this.branch(body, variables, this.narrow(unmatched, conditions[index], place));
      unmatched = this.narrow(unmatched, not(conditions[index]), place);
      return arm;
    });
    const otherwise = this.branch(statement.otherwise, variables, unmatched);
    const choose = (condition: Value, whenTrue: Variables, whenFalse: Variables): Variables =>
      variables.merge(condition, whenTrue, whenFalse, this.scope, place);
    if (table) {
      const outcomes = new Map([...table].map(([label, index]) => [label, arms[index]]));
      variables.adopt(searchTable(selector, outcomes, otherwise, choose));
    } else variables.adopt(arms.reduceRight((rest, arm, index) => choose(conditions[index], arm, rest), otherwise));
  }

  private assign(target: Reference, value: Value, blocking: boolean, { variables, enable }: Path): void {
    const { named, name, part, place } = target;
    const { data, mask } = position(target, value);
    if (named.kind === 'memory') {
      this.requireEdge(place, 'writing a memory');
      if (blocking) throw outsideSubset(place, "writing a memory with '='");
      named.memory.writes.push({ triggers: this.triggers, enable, address: target.address!, data, mask });
      return;
    }
    if (named.kind !== 'net' || !named.isVariable)
      throw new VerilogError(place, `${name} is not a reg, so a block cannot assign it`);
    const { net } = named;
    if (this.blocking.get(net) === !blocking) throw outsideSubset(place, `assigning ${name} with both '=' and '<='`);
    this.blocking.set(net, blocking);

    const old = variables.get(net);
    const covered = part?.offset ? undefined : tryFold(mask)!;
    if (covered === 0n) return;
    let updated: Value;
    if (covered === undefined) updated = operation('or', operation('and', old.value, not(mask)), data);
    else {
      const [{ low, width }] = runsOf(covered);
      updated = join([
        slice(old.value, 0, low),
        slice(data, low, width),
        slice(old.value, low + width, net.width - low - width),
      ]);
    }
    variables.changed.set(net, {
      value: this.scope.share(updated, place),
      surely: old.surely | (covered ?? 0n),
      possibly: old.possibly | (covered ?? ones(net.width)),
    });
  }
}

/** What a procedure has assigned so far, along one path through it. */
import type { Place } from '../read/source.js';
import type { Net } from './netlist.js';
import type { Scope } from './scope.js';
import { choice, type Value } from './values.js';

export interface Variable {
  readonly value: Value;
  /** The bits that every path so far has assigned. */
  readonly surely: bigint;
  /** The bits that some path has assigned. */
  readonly possibly: bigint;
}

export class Variables {
  readonly changed = new Map<Net, Variable>();

  constructor(private readonly before: Variables | ((net: Net) => Variable)) {}

  get(net: Net): Variable {
    return this.changed.get(net) ?? (this.before instanceof Variables ? this.before.get(net) : this.before(net));
  }

  branch(): Variables {
    return new Variables(this);
  }

  /** A branch of these variables that follows one of two others, as `condition` says. */
  merge(condition: Value, whenTrue: Variables, whenFalse: Variables, scope: Scope, place: Place): Variables {
    const merged = this.branch();
    for (const net of new Set([...whenTrue.changed.keys(), ...whenFalse.changed.keys()])) {
      const [a, b] = [whenTrue.get(net), whenFalse.get(net)];
      const value = a.value === b.value ? a.value : scope.share(choice(condition, a.value, b.value), place);
      merged.changed.set(net, { value, surely: a.surely & b.surely, possibly: a.possibly | b.possibly });
    }
    return merged;
  }

  adopt(branch: Variables): void {
    for (const [net, variable] of branch.changed) this.changed.set(net, variable);
  }
}

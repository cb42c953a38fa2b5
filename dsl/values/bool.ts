import { Bool, UInt, type BoolType } from '../layout/index.js';
import { operation, type Node } from '../netlist/nodes.js';
import { convert } from './convert.js';
import type { UIntValue } from './integer.js';
import { NODES } from './scalars.js';
import { defineKind, nodeOf, Value, type Like } from './value.js';

export type BoolLike = Like<BoolType>;

export function conditionOf(condition: BoolLike): Node {
  return convert(Bool, condition)[0];
}

export class BoolValue extends Value<BoolType> {
  not(): BoolValue {
    return new BoolValue(Bool, [operation('not', 1, [nodeOf(this)])]);
  }

  and(...others: BoolLike[]): BoolValue {
    return this.#combine('and', others);
  }

  or(...others: BoolLike[]): BoolValue {
    return this.#combine('or', others);
  }

  xor(...others: BoolLike[]): BoolValue {
    return this.#combine('xor', others);
  }

  /** True unless this holds and `consequence` does not. */
  implies(consequence: BoolLike): BoolValue {
    return this.not().or(consequence);
  }

  /** 1 or 0. */
  asUInt(): UIntValue {
    return this.as(UInt(1));
  }

  #combine(operator: 'and' | 'or' | 'xor', others: BoolLike[]): BoolValue {
    const result = others.reduce<Node>(
      (left, right) => operation(operator, 1, [left, conditionOf(right)]),
      nodeOf(this),
    );
    return new BoolValue(Bool, [result]);
  }
}

/** High in a cycle in which an item passes. */
export function transfer(valid: BoolValue, ready: BoolValue): BoolValue {
  const fire = valid.and(ready);
  Object.assign(fire[NODES][0], { isTransfer: true });
  return fire;
}

defineKind('bool', (type, nodes) => new BoolValue(type, nodes));

/** A module after checking and simplification: all that the printer needs, and all that a parent may know of it. */

import type { Check, ResetStyle, Storage } from './body.js';
import type { Constant, Direction, Net, Node } from './nodes.js';

export interface Port {
  readonly name: string;
  readonly direction: Direction;
  readonly width: number;
  readonly signed: boolean;
  /** False for a clock or reset pin that nothing uses. */
  readonly present: boolean;
}

/** How a module's ports depend on each other and on its clocks. Ports and clock families are given by index. */
export interface Dependencies {
  /** The module's clock inputs come first, in order, then the clocks that arise inside it. */
  readonly families: readonly string[];
  /** For each port: the inputs that reach it through logic alone. */
  readonly inputs: readonly (readonly number[])[];
  /** For each port: the clocks that launch an output, or that sample an input. */
  readonly clocks: readonly (readonly number[])[];
}

export type Statement =
  | { readonly kind: 'assign'; readonly target: Net; readonly value: Node }
  | {
      readonly kind: 'store';
      readonly storage: Storage;
      readonly address: Node;
      readonly lsb: number;
      readonly value: Node;
    }
  | {
      readonly kind: 'if';
      readonly condition: Node;
      readonly then: readonly Statement[];
      readonly otherwise: readonly Statement[];
    }
  | { readonly kind: 'case'; readonly subject: Node; readonly arms: readonly CaseArm[] };

/** The last arm is the default, and has no cases. */
export interface CaseArm {
  readonly cases: readonly Constant[];
  readonly body: readonly Statement[];
}

export interface Clocking {
  readonly clock: Node;
  readonly reset?: { readonly signal: Node; readonly style: ResetStyle };
}

/** One clocked block. */
export interface Process extends Clocking {
  readonly onReset: readonly Statement[];
  readonly statements: readonly Statement[];
}

export interface Connection {
  readonly port: Port;
  readonly node: Node;
}

export interface Instance {
  readonly name: string;
  readonly definition: Definition;
  readonly connections: readonly Connection[];
}

export interface Logic {
  /** Every live node, after its operands. The only nets are inputs, registers, latches and the outputs of instances. */
  readonly nodes: readonly Node[];
  /** The names that the source gave. */
  readonly names: ReadonlyMap<Node, string>;
  /** The nodes whose names the author insists on. */
  readonly fixed: ReadonlySet<Node>;
  readonly connections: readonly Connection[];
  readonly processes: readonly Process[];
  readonly latches: readonly { readonly target: Net; readonly open: Node; readonly data: Node }[];
  /** These and the instances have the names that they are printed with. */
  readonly storages: readonly Storage[];
  readonly instances: readonly Instance[];
  readonly checks: readonly (Clocking & Pick<Check, 'kind' | 'trigger' | 'text'>)[];
  readonly kept: readonly Node[];
}

export interface Foreign {
  readonly file: string | undefined;
  readonly parameters: Readonly<Record<string, number | bigint | string>>;
}

export interface Definition {
  readonly baseName: string;
  readonly className: string;
  readonly params: unknown;
  readonly isCell: boolean;
  readonly ports: readonly Port[];
  readonly dependencies: Dependencies;
  /** A black box has `foreign` in place of `logic`. */
  readonly logic?: Logic;
  readonly foreign?: Foreign;
}

/** Visits statements and all inside them, in order. It keeps its own stack, since an `else` chain can be long. */
export function forEachStatement(statements: readonly Statement[], visit: (statement: Statement) => void): void {
  const stack = statements.toReversed();
  const schedule = (list: readonly Statement[]): void => {
    for (let i = list.length - 1; i >= 0; i--) stack.push(list[i]);
  };
  for (let statement = stack.pop(); statement; statement = stack.pop()) {
    visit(statement);
    if (statement.kind === 'if') {
      schedule(statement.otherwise);
      schedule(statement.then);
    } else if (statement.kind === 'case') {
      for (const { body } of statement.arms.toReversed()) schedule(body);
    }
  }
}

/** The nodes that statements read, each as often as they do. */
export function nodesRead(statements: readonly Statement[]): Node[] {
  const nodes: Node[] = [];
  forEachStatement(statements, (statement) => {
    if (statement.kind === 'store') nodes.push(statement.address);
    nodes.push(
      statement.kind === 'if' ? statement.condition : statement.kind === 'case' ? statement.subject : statement.value,
    );
    if (statement.kind === 'case') for (const { cases } of statement.arms) for (const match of cases) nodes.push(match);
  });
  return nodes;
}

export const clockingNodes = ({ clock, reset }: Clocking): Node[] => (reset ? [clock, reset.signal] : [clock]);

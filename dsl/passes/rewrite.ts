/** Rebuilds a module's graph through the simplifier. Wires vanish into what drives them, and leave it their names. */

import { isOperation, isPort, isState, type Net, type Node } from '../netlist/nodes.js';
import type { Graph } from './graph.js';
import { Simplifier } from './simplify.js';
import { operandsFirst, ownOperands } from './traverse.js';

const rank = (node: Node): number => (node.kind === 'net' && !isState(node) ? 1 : 0);

export class Rewriter {
  readonly simplifier = new Simplifier();
  readonly names = new Map<Node, string>();
  /** The nodes that were named with `named`, or by a field. */
  readonly fixed = new Set<Node>();
  readonly #rewritten = new Map<Node, Node>();

  constructor(private readonly graph: Graph) {
    const expendable = expendableNodes(graph);
    const inSourceOrder = operandsFirst(
      // Ports and wires are declared early, and would draw all the logic that drives them forward.
      graph.order.toSorted((a, b) => rank(a) - rank(b) || a.id - b.id),
      (node) => graph.operandsOf(node),
    );
    for (const node of inSourceOrder) {
      const result = this.of(node);
      if (expendable.has(node) && !this.names.has(result)) this.simplifier.expendable.add(result);
      else this.simplifier.expendable.delete(result);
    }
  }

  of(node: Node): Node {
    let result = this.#rewritten.get(node);
    if (result) return result;
    this.#rewritten.set(node, (result = this.#rebuild(node)));
    if (result.kind === 'operation') {
      result.signed ??= node.signed;
      result.isTransfer ||= node.kind === 'operation' && node.isTransfer;
    }
    const name = node.kind === 'net' && isPort(node) ? undefined : node.name;
    if (name !== undefined && result.kind !== 'constant' && (!this.names.has(result) || this.#outranks(node, result))) {
      this.names.set(result, name);
      if (node.nameIsFixed) this.fixed.add(result);
      if (result.kind === 'operation') result.signed = node.signed;
    }
    return result;
  }

  /** A name that the author insists on replaces a variable's, except that a register keeps its own. */
  #outranks(node: Node, result: Node): boolean {
    return node.nameIsFixed === true && result.kind === 'operation' && !this.fixed.has(result);
  }

  #rebuild(node: Node): Node {
    if (node.kind === 'constant') return this.simplifier.constant(node.value, node.width, node.label);
    if (node.kind === 'operation') {
      return this.simplifier.make(
        node.operator,
        node.width,
        node.operands.map((operand) => this.of(operand)),
        node.lsb,
        node.storage,
      );
    }
    const driver = this.graph.drivers.of(node);
    return driver ? this.of(driver) : node;
  }

  /** Names the registers that are named after what they hold. Those whose source has no name are left to the printer. */
  nameCopies(registers: readonly Net[]): void {
    for (const register of registers) {
      if (!register.namedAfter || this.names.has(register)) continue;
      const { source, suffix } = register.namedAfter;
      const name = 'kind' in source ? this.#nearestName(source) : source.name;
      if (name !== undefined) this.names.set(register, `${name}_${suffix}`);
    }
  }

  #nearestName(node: Node): string | undefined {
    if (node.kind === 'net' && isPort(node) && node.owner !== this.graph.body)
      return `${node.owner?.name ?? node.owner?.className}_${node.name}`;
    if (node.name !== undefined) return node.name;
    if (isOperation(node, 'slice') || isOperation(node, 'zeroExtend', 'signExtend'))
      return this.names.get(this.of(node)) ?? this.#nearestName(node.operands[0]);
    return this.names.get(this.of(node));
  }
}

/** The nameless operations that are read once, by another such, or by a slice. */
function expendableNodes({ order, roots }: Graph): Set<Node> {
  const reads = new Map<Node, number>();
  for (const root of roots) reads.set(root, 1);
  for (const node of order) for (const operand of ownOperands(node)) reads.set(operand, (reads.get(operand) ?? 0) + 1);
  const expendable = new Set(
    order.filter((node) => node.kind === 'operation' && node.name === undefined && reads.get(node) === 1),
  );
  for (const node of order) {
    const isWiring = isOperation(node, 'concat') || isOperation(node, 'zeroExtend', 'signExtend');
    // A slice sees through wiring, so what lies behind shared wiring is shared too.
    if (isWiring && reads.get(node) !== 1) for (const operand of node.operands) expendable.delete(operand);
  }
  return expendable;
}

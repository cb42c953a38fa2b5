/** Rebuilds a module's graph through the simplifier. Wires vanish into what drives them, and leave it their names. */

import { isOperation, type Node } from '../netlist/nodes.js';
import type { Graph } from './graph.js';
import { Simplifier } from './simplify.js';
import { operandsFirst, ownOperands } from './traverse.js';

export class Rewriter {
  readonly simplifier = new Simplifier();
  readonly names = new Map<Node, string>();
  readonly #rewritten = new Map<Node, Node>();

  constructor(private readonly graph: Graph) {
    const expendable = expendableNodes(graph);
    const inSourceOrder = operandsFirst(
      graph.order.toSorted((a, b) => a.id - b.id),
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
    if (result.kind === 'operation') result.signed ??= node.signed;
    const name = this.#sourceName(node);
    if (name !== undefined && result.kind !== 'constant' && !this.names.has(result)) {
      this.names.set(result, name);
      if (result.kind === 'operation') result.signed = node.signed;
    }
    return result;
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

  #sourceName(node: Node): string | undefined {
    if (node.kind !== 'net') return node.name;
    if (node.role === 'input' || node.role === 'output' || node.role === 'lane') return undefined;
    if (node.name !== undefined || !node.namedAfter) return node.name;
    const { source, suffix } = node.namedAfter;
    return `${source.name ?? ('kind' in source ? this.#nearestName(this.of(source)) : undefined) ?? 'data'}_${suffix}`;
  }

  #nearestName(node: Node): string | undefined {
    if (this.names.has(node)) return this.names.get(node);
    return isOperation(node, 'slice') ? this.#nearestName(node.operands[0]) : node.name;
  }
}

/** The nameless operations that are read once, by another such, or by a slice. */
function expendableNodes({ order, roots }: Graph): Set<Node> {
  const reads = new Map<Node, number>(roots.map((root) => [root, 1]));
  for (const node of order) for (const operand of ownOperands(node)) reads.set(operand, (reads.get(operand) ?? 0) + 1);
  const expendable = new Set(
    order.filter((node) => node.kind === 'operation' && node.name === undefined && reads.get(node) === 1),
  );
  for (const node of order.toReversed()) {
    const isWiring = node.kind === 'operation' && ['concat', 'zeroExtend', 'signExtend'].includes(node.operator);
    // A slice sees through wiring, so what lies behind shared wiring is shared too.
    if (isWiring && !expendable.has(node) && reads.get(node) !== 1)
      for (const operand of node.operands) expendable.delete(operand);
  }
  return expendable;
}

/** Who reads each node of a module, and so which nodes are declared and which are printed inline. */

import { clockingNodes, forEachStatement, type Logic } from '../netlist/definition.js';
import { isOperation, type Node, type Operation, type Operator } from '../netlist/nodes.js';
import { processNodes } from '../passes/lower.js';
import { operandsFirst, ownOperands } from '../passes/traverse.js';
import { needsOwnAssignment, selectedOperand } from './expressions.js';

// An expression's size is its count of names and constants. Their length plays no part, so renaming changes no structure.
const LARGEST_REPEATED = 2;
/** Of a condition or an inner choice, so that each arm of a `?:` keeps to a line. */
const LARGEST_IN_ARM = 4;
const LARGEST_NESTED = 7;
const LARGEST_CHAIN = 128;

/** A reader would take each copy of these for logic of its own. */
const NEVER_REPEATED: ReadonlySet<Operator> = new Set(['add', 'sub', 'mux', 'shl', 'shr', 'read', 'part']);
const CHAINS: ReadonlySet<Operator> = new Set(['and', 'or', 'xor', 'add']);

interface Use {
  reads: number;
  /** An operation that reads it. */
  reader: Operation | undefined;
  /** It is the whole right side of a clocked assignment. */
  isAssigned: boolean;
  needsName: boolean;
  size: number;
  isRepeatable: boolean;
  /** What lint sees read: all of it, or these slices. */
  isReadWhole: boolean;
  slices: Operation[] | undefined;
}

export class Usage {
  readonly #uses = new Map<Node, Use>();

  constructor(logic: Logic) {
    const { nodes, connections, processes, latches, instances, checks, kept } = logic;
    const linted: Node[] = [];
    for (const { port, node } of connections) if (port.direction === 'output') linted.push(node);
    for (const instance of instances) {
      for (const { port, node } of instance.connections) if (port.direction === 'input') linted.push(node);
    }
    for (const process of processes) {
      for (const node of processNodes(process)) linted.push(node);
      forEachStatement(process.statements, (statement) => {
        if ('value' in statement) this.#of(statement.value).isAssigned = true;
      });
    }
    const latchInputs = latches.flatMap(({ open, data }) => [open, data]);
    for (const check of checks) {
      // Lint does not see cover points, so what only they read counts as unused.
      if (check.kind === 'cover') this.#of(check.trigger).reads++;
      else linted.push(check.trigger, ...clockingNodes(check));
    }
    for (const node of latchInputs) linted.push(node);
    for (const node of [...[...processes, ...checks].flatMap(clockingNodes), ...latchInputs, ...kept])
      this.#of(node).needsName = true;
    for (const node of linted) this.#of(node).reads++;
    for (const node of nodes) if (node.kind === 'operation') this.#noteOperands(node);
    this.#noteBitsRead(linted);
  }

  isReadOnce(node: Node): boolean {
    const { reads, needsName } = this.#of(node);
    return reads === 1 && !needsName;
  }

  hasUnusedBits(node: Node): boolean {
    const { isReadWhole, slices = [] } = this.#of(node);
    let covered = 0;
    for (const { lsb, width } of slices.sort((a, b) => a.lsb - b.lsb)) {
      if (lsb <= covered) covered = Math.max(covered, lsb + width);
    }
    return !isReadWhole && covered < node.width;
  }

  /** Ask of operands before their readers, and only of nodes that have no name. */
  decideToInline(node: Operation): boolean {
    const use = this.#of(node);
    let size = 0;
    let isRepeatable = !NEVER_REPEATED.has(node.operator);
    for (const operand of node.operands) {
      size += this.#of(operand).size;
      isRepeatable &&= this.#of(operand).isRepeatable;
    }
    const fits = use.reads === 1 ? size <= largestWithin(node, use.reader) : isRepeatable && size <= LARGEST_REPEATED;
    const isPlaced = !needsOwnAssignment(node) || (use.reads === 1 && use.isAssigned);
    if (use.needsName || !fits || !isPlaced) return false;
    use.size = size;
    use.isRepeatable = isRepeatable;
    return true;
  }

  #of(node: Node): Use {
    let use = this.#uses.get(node);
    if (!use) {
      use = {
        reads: 0,
        reader: undefined,
        isAssigned: false,
        needsName: false,
        size: 1,
        isRepeatable: true,
        isReadWhole: false,
        slices: undefined,
      };
      this.#uses.set(node, use);
    }
    return use;
  }

  #noteOperands(node: Operation): void {
    for (const operand of node.operands) {
      const use = this.#of(operand);
      use.reads++;
      use.reader = node;
    }
    const selected = selectedOperand(node);
    if (selected) this.#of(selected).needsName = true;
  }

  #noteBitsRead(roots: readonly Node[]): void {
    for (const node of roots) this.#of(node).isReadWhole = true;
    for (const node of operandsFirst(roots, ownOperands)) {
      if (isOperation(node, 'slice')) (this.#of(node.operands[0]).slices ??= []).push(node);
      else for (const operand of ownOperands(node)) this.#of(operand).isReadWhole = true;
    }
  }
}

/** A chain of one operator, or of `?:`, reads well at a length at which nested operators do not. */
function largestWithin(node: Operation, reader: Operation | undefined): number {
  if (!reader) return Infinity;
  if (reader.operator !== 'mux')
    return node.operator === reader.operator && CHAINS.has(node.operator) ? LARGEST_CHAIN : LARGEST_NESTED;
  if (node.operator === 'mux' && reader.operands[2] === node) return LARGEST_CHAIN;
  return node.operator === 'mux' || reader.operands[0] === node ? LARGEST_IN_ARM : LARGEST_NESTED;
}

/** Makes nodes, folding constants and dropping what cannot matter. A result may be narrower than was asked for. */
import { WORD, type Graph, type Node } from './graph.js';

const MASKS = Array.from({ length: WORD + 1 }, (_, width) => (1n << BigInt(width)) - 1n);
export const maskOf = (width: number): bigint => MASKS[width];

/** One order for the operands of a commutative operation, with any constant last. */
const swapped = (a: Node, b: Node): boolean => (a.isConstant === b.isConstant ? a.id > b.id : a.isConstant);

export function extract(graph: Graph, node: Node, low: number, wanted: number): Node {
  const width = Math.min(wanted, node.width - low);
  if (width <= 0) return graph.zero;
  if (width === node.width) return node;
  if (node.isConstant) return graph.constant((node.value >> BigInt(low)) & MASKS[width]);
  const [inner] = node.operands;
  if (node.operation === 'extract') return extract(graph, inner, node.detail + low, width);
  if (node.operation === 'signExtend') {
    const start = Math.min(low, node.detail - 1);
    const kept = Math.min(width, node.detail - start);
    return signExtend(graph, extract(graph, inner, start, kept), kept, width);
  }
  return graph.intern('extract', width, [node], low);
}

export function signExtend(graph: Graph, node: Node, from: number, width: number): Node {
  if (node.width < from || from === width) return node;
  if (node.isConstant) return graph.constant(BigInt.asIntN(from, node.value) & MASKS[width]);
  if (node.operation === 'signExtend') return signExtend(graph, node.operands[0], node.detail, width);
  return graph.intern('signExtend', width, [node], from);
}

export function and(graph: Graph, a: Node, b: Node): Node {
  if (swapped(a, b)) return and(graph, b, a);
  if (a.isConstant) return graph.constant(a.value & b.value);
  if (a === b) return a;
  if (b.inverseOf === a) return graph.zero;
  const width = Math.min(a.width, b.width);
  if (b.isConstant && (b.value & MASKS[width]) === 0n) return graph.zero;
  if (b.isConstant && (b.value & MASKS[width]) === MASKS[width]) return extract(graph, a, 0, width);
  return graph.intern('and', width, [a, b]);
}

export function or(graph: Graph, a: Node, b: Node): Node {
  if (swapped(a, b)) return or(graph, b, a);
  if (a.isConstant) return graph.constant(a.value | b.value);
  if (a === b || b.is(0n)) return a;
  if (b.inverseOf === a) return graph.one;
  if (b.isConstant && (b.value & MASKS[a.width]) === MASKS[a.width]) return b;
  return graph.intern('or', Math.max(a.width, b.width), [a, b]);
}

export function xor(graph: Graph, a: Node, b: Node): Node {
  if (swapped(a, b)) return xor(graph, b, a);
  if (a.isConstant) return graph.constant(a.value ^ b.value);
  if (a === b) return graph.zero;
  if (b.is(0n)) return a;
  if (a.operation === 'xor' && a.operands[1] === b) return a.operands[0];
  return graph.intern('xor', Math.max(a.width, b.width), [a, b]);
}

export const not = (graph: Graph, bit: Node): Node => xor(graph, bit, graph.one);

export function add(graph: Graph, a: Node, b: Node, width: number): Node {
  if (swapped(a, b)) return add(graph, b, a, width);
  if (a.isConstant) return graph.constant((a.value + b.value) & MASKS[width]);
  if (b.is(0n)) return extract(graph, a, 0, width);
  return graph.intern('add', Math.min(width, Math.max(a.width, b.width) + 1), [a, b]);
}

export function subtract(graph: Graph, a: Node, b: Node, width: number): Node {
  if (a.isConstant && b.isConstant) return graph.constant((a.value - b.value) & MASKS[width]);
  if (b.is(0n)) return extract(graph, a, 0, width);
  return a === b ? graph.zero : graph.intern('subtract', width, [a, b]);
}

export function multiply(graph: Graph, a: Node, b: Node, width: number): Node {
  if (swapped(a, b)) return multiply(graph, b, a, width);
  if (a.isConstant) return graph.constant((a.value * b.value) & MASKS[width]);
  if (b.is(0n)) return b;
  if (b.is(1n)) return extract(graph, a, 0, width);
  return graph.intern('multiply', Math.min(width, a.width + b.width), [a, b]);
}

/** Dividing by 0 gives 0. */
export function divide(graph: Graph, operation: 'divide' | 'remainder', a: Node, b: Node): Node {
  if (b.is(0n)) return b;
  if (a.isConstant && b.isConstant)
    return graph.constant(operation === 'divide' ? a.value / b.value : a.value % b.value);
  const byZero = equal(graph, b, graph.zero);
  return choice(graph, byZero, graph.zero, graph.intern(operation, a.width, [a, or(graph, b, byZero)]));
}

export function shiftLeft(graph: Graph, node: Node, amount: Node, width: number): Node {
  if (node.is(0n) || (amount.isConstant && amount.value >= width)) return graph.zero;
  if (amount.is(0n)) return extract(graph, node, 0, width);
  if (node.isConstant && amount.isConstant) return graph.constant((node.value << amount.value) & MASKS[width]);
  return graph.intern('shiftLeft', Math.min(width, node.width + largestOf(amount)), [node, amount]);
}

export const largestOf = (node: Node): number => (node.isConstant ? Number(node.value) : 2 ** node.width - 1);

export function shiftRight(graph: Graph, node: Node, amount: Node): Node {
  if (amount.isConstant) return extract(graph, node, Number(amount.value), WORD);
  return node.is(0n) ? node : graph.intern('shiftRight', node.width, [node, amount]);
}

export function equal(graph: Graph, a: Node, b: Node): Node {
  if (swapped(a, b)) return equal(graph, b, a);
  if (a === b) return graph.one;
  if (a.isConstant || (b.isConstant && b.width > a.width)) return graph.zero;
  if (a.width === 1 && b.isConstant) return b.is(1n) ? a : not(graph, a);
  return graph.intern('equal', 1, [a, b]);
}

export function less(graph: Graph, a: Node, b: Node): Node {
  if (a === b || b.is(0n)) return graph.zero;
  if (b.isConstant && (a.isConstant ? a.value : MASKS[a.width]) < b.value) return graph.one;
  if (a.isConstant && a.value >= (b.isConstant ? b.value : MASKS[b.width])) return graph.zero;
  return graph.intern('less', 1, [a, b]);
}

export function parity(graph: Graph, node: Node): Node {
  if (node.isConstant) return graph.constant(BigInt(node.value.toString(2).replaceAll('0', '').length % 2));
  return node.width === 1 ? node : graph.intern('parity', 1, [node]);
}

export function choice(graph: Graph, condition: Node, whenTrue: Node, whenFalse: Node): Node {
  if (condition.isConstant) return condition.is(1n) ? whenTrue : whenFalse;
  if (condition.inverseOf) return choice(graph, condition.inverseOf, whenFalse, whenTrue);
  const decided = (node: Node, arm: 1 | 2): Node =>
    node.operation === 'choice' && node.operands[0] === condition ? node.operands[arm] : node;
  const [a, b] = [decided(whenTrue, 1), decided(whenFalse, 2)];
  if (a === b) return a;
  const width = Math.max(a.width, b.width);
  if (width === 1 && a.isConstant) return a.is(1n) ? or(graph, condition, b) : and(graph, not(graph, condition), b);
  if (width === 1 && b.isConstant) return b.is(1n) ? or(graph, not(graph, condition), a) : and(graph, condition, a);
  return graph.intern('choice', width, [condition, a, b]);
}

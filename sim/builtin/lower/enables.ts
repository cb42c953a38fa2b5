import type { Graph, Node } from './graph.js';
import * as word from './words.js';

const DEEPEST_SEARCH = 8;

/** Splits a register's next value into when it is written and with what, so that a held register costs nothing. */
export function splitEnable(graph: Graph, next: Node, cell: Node, depth = 0): { enable: Node; data: Node } {
  if (next === cell) return { enable: graph.zero, data: next };
  if (next.operation !== 'choice' || depth === DEEPEST_SEARCH) return { enable: graph.one, data: next };
  const [condition, whenTrue, whenFalse] = next.operands;
  const a = splitEnable(graph, whenTrue, cell, depth + 1);
  const b = splitEnable(graph, whenFalse, cell, depth + 1);
  const enable = word.choice(graph, condition, a.enable, b.enable);
  if (a.enable.is(0n)) return { enable, data: b.data };
  return { enable, data: b.enable.is(0n) ? a.data : word.choice(graph, condition, a.data, b.data) };
}

/** Names for the signals that must be declared although the source gave them none. */

import { forEachStatement, type Logic, type Statement } from '../netlist/definition.js';
import type { Nameable, Node, Operator } from '../netlist/nodes.js';
import { ownOperands } from '../passes/traverse.js';

const WORDS: Partial<Record<Operator, string>> = {
  add: 'sum',
  sub: 'difference',
  mul: 'product',
  mulSigned: 'product',
  shl: 'shifted',
  shr: 'shifted',
  shrSigned: 'shifted',
  mux: 'choice',
  part: 'choice',
  concat: 'packed',
  zeroExtend: 'wide',
  signExtend: 'wide',
  read: 'word',
};

function wordFor(node: Node): string {
  if (node.kind === 'net') return node.namedAfter?.suffix ?? node.role;
  return (node.kind === 'operation' && WORDS[node.operator]) || (node.width === 1 ? 'term' : 'bits');
}

/** `in_fire`, for what is `in_valid` and its `ready`. */
function transferName(node: Node, names: ReadonlyMap<Nameable, string>): string | undefined {
  const valid = node.kind === 'operation' && node.isTransfer ? names.get(node.operands[0]) : undefined;
  return valid?.includes('valid') ? valid.replace(/valid(?!.*valid)/, 'fire') : undefined;
}

/** Each is named after the nearest named signal that it feeds, and after what it is: `total_product`. */
export function inventNames(nodes: readonly Node[], logic: Logic, names: ReadonlyMap<Nameable, string>): string[] {
  if (nodes.length === 0) return [];
  const feeds = new Map<Node, string>();
  const feed = (node: Node, name: string): void => {
    if (!names.has(node) && !feeds.has(node)) feeds.set(node, name);
  };
  const stored = storedValues(logic);
  const feedInputs = (node: Node, name: string): void => {
    for (const input of stored.get(node) ?? ownOperands(node)) feed(input, name);
  };

  for (const { port, node } of logic.connections) feed(node, port.name);
  for (const node of logic.nodes) if (names.has(node)) feedInputs(node, names.get(node) as string);
  for (const storage of logic.storages) for (const input of stored.get(storage) ?? []) feed(input, storage.name ?? '');
  for (const { name, connections } of logic.instances) {
    for (const { port, node } of connections) feed(node, `${name}_${port.name}`);
  }
  for (const { kind, trigger } of logic.checks) feed(trigger, kind);
  // A map's iterator also meets what is added meanwhile, which makes this a breadth-first search.
  for (const [node, name] of feeds) feedInputs(node, name);
  return nodes.map((node) => transferName(node, names) ?? `${feeds.get(node) ?? 'unnamed'}_${wordFor(node)}`);
}

/** What goes into each register, latch and memory: values, addresses, and conditions that it is the first under. */
function storedValues({ processes, latches }: Logic): Map<Nameable, Node[]> {
  const stored = new Map<Nameable, Node[]>(latches.map(({ target, open, data }) => [target, [data, open]]));
  let conditions: Node[] = [];
  const visit = (statement: Statement): void => {
    if (statement.kind === 'if' || statement.kind === 'case') {
      conditions.push(statement.kind === 'if' ? statement.condition : statement.subject);
      return;
    }
    const target = statement.kind === 'assign' ? statement.target : statement.storage;
    const inputs = stored.get(target) ?? [];
    inputs.push(statement.value, ...conditions, ...(statement.kind === 'store' ? [statement.address] : []));
    stored.set(target, inputs);
    conditions = [];
  };
  for (const { statements } of processes) forEachStatement(statements, visit);
  return stored;
}

/** Keeps the logic that an output, an instance or a check depends on, in the form that the printer takes. */

import type { Storage } from '../netlist/body.js';
import { clockingNodes, nodesRead, type Logic, type Port, type Process } from '../netlist/definition.js';
import type { Net, Node } from '../netlist/nodes.js';
import type { Graph } from './graph.js';
import { nameHolders } from './holders.js';
import { ProcessBuilder } from './processes.js';
import { Rewriter } from './rewrite.js';
import { operandsFirst, ownOperands } from './traverse.js';

export const processNodes = (process: Process): Node[] =>
  clockingNodes(process).concat(nodesRead(process.onReset), nodesRead(process.statements));

/** `ports` lie parallel to the body's. */
export function lower(graph: Graph, ports: readonly Port[], moduleName: string): Logic {
  const { body, children } = graph;
  const rewriter = new Rewriter(graph);
  const builder = new ProcessBuilder(body.assignments, rewriter);

  // A wrong reset value is refused even where nothing reads the register.
  for (const net of body.assignments.keys()) builder.resetOf(net);

  const connections = ports.map((port, i) => ({ port, node: rewriter.of(body.ports[i]) }));
  const instances = [...children].map(([child, definition]) => ({
    name: child.name ?? definition.baseName,
    definition,
    connections: definition.ports.flatMap((port, i) =>
      port.present ? { port, node: rewriter.of(child.ports[i]) } : [],
    ),
  }));
  const checks = body.checks
    .map(({ kind, text, domain, trigger }) => ({
      kind,
      text,
      trigger: rewriter.of(trigger),
      ...builder.clocking(domain, true),
    }))
    .filter(({ trigger }) => trigger.kind !== 'constant' || trigger.value === 1n);
  const kept = body.kept.map((node) => rewriter.of(node));

  const results = [
    ...connections.flatMap(({ port, node }) => (port.direction === 'output' ? node : [])),
    ...instances.flatMap((instance) => instance.connections.map(({ node }) => node)),
    ...checks.flatMap((check) => [check.trigger, ...clockingNodes(check)]),
    ...kept,
  ];

  const registers: Net[] = [];
  const latches: Logic['latches'][number][] = [];
  const storages = new Set<Storage>();
  const needed = [...results];
  const need = (processes: Process[]): void =>
    processes.forEach((process) => processNodes(process).forEach((node) => needed.push(node)));
  operandsFirst(needed, (node) => {
    if (node.kind === 'operation' && node.storage && !storages.has(node.storage)) {
      storages.add(node.storage);
      need(builder.forStorage(node.storage));
    } else if (node.kind === 'net' && node.role === 'register') {
      registers.push(node);
      need([builder.forGroup([node])]);
    } else if (node.kind === 'net' && node.latch) {
      const latch = { target: node, open: rewriter.of(node.latch.open), data: rewriter.of(node.latch.data) };
      latches.push(latch);
      needed.push(latch.open, latch.data);
    }
    return ownOperands(node);
  });

  const processes = [
    ...builder.forRegisters(registers),
    ...[...storages].flatMap((storage) => builder.forStorage(storage)),
  ];
  const roots = [...latches.flatMap(({ open, data }) => [open, data]), ...results, ...registers];
  for (const process of processes) for (const node of processNodes(process)) roots.push(node);
  rewriter.nameCopies(registers.toSorted((a, b) => a.id - b.id));
  // Rewriting followed the source, so the order of ids is both the author's and one that has operands first.
  const nodes = operandsFirst(roots, ownOperands).sort((a, b) => a.id - b.id);
  return {
    nodes,
    names: rewriter.names,
    fixed: rewriter.fixed,
    connections,
    processes,
    latches,
    ...nameHolders([...storages], instances, [moduleName, ...ports.map(({ name }) => name)]),
    checks,
    kept,
  };
}

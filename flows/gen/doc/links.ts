/** Follows signals from box to box, through any combinational logic between them. */

import type { Connection } from '../../../dsl/netlist/definition.js';
import type { Node } from '../../../dsl/netlist/nodes.js';
import { operandsFirst, ownOperands } from '../../../dsl/passes/traverse.js';
import type { Link } from './diagram-types.js';

export interface Terminals {
  readonly drivers: readonly Connection[];
  readonly readers: readonly Connection[];
}

const isState = (node: Node): boolean =>
  node.kind === 'net' ? node.role === 'register' || node.role === 'latch' : node.kind === 'operation' && !!node.storage;

/**
 * The module's own state is one more box, after the others, which reads `stateInputs`. With `isLeaf` that box stands
 * for all of the module. A signal is named after the pin that drives it or, if it comes from that box, that reads it.
 */
export function linksBetween(boxes: readonly Terminals[], stateInputs: readonly Node[], isLeaf: boolean): Link[] {
  const own = boxes.length;
  const links = new Map<string, { from: number; to: number; signals: Map<string, number> }>();
  const add = (from: number, to: number, { port }: Connection): void => {
    if (from === to) return;
    const link = links.get(`${from} ${to}`) ?? { from, to, signals: new Map() };
    link.signals.set(port.name, (link.signals.get(port.name) ?? 0) + port.width);
    links.set(`${from} ${to}`, link);
  };

  if (isLeaf) {
    boxes.forEach(({ drivers, readers }, box) => {
      for (const driver of drivers) add(box, own, driver);
      for (const reader of readers) add(own, box, reader);
    });
  } else {
    const driving = new Map(
      boxes.flatMap(({ drivers }, box) => drivers.map((pin) => [pin.node, { box, pin }] as const)),
    );
    /** Adds what reaches `roots` from other boxes, and returns the nodes on the way that depend on state. */
    const trace = (roots: readonly Node[], to: number): Set<Node> => {
      const stateful = new Set<Node>();
      for (const node of operandsFirst(roots, ownOperands)) {
        const source = driving.get(node);
        if (source) add(source.box, to, source.pin);
        if (isState(node) || ownOperands(node).some((operand) => stateful.has(operand))) stateful.add(node);
      }
      return stateful;
    };
    boxes.forEach(({ readers }, box) => {
      const stateful = trace(
        readers.map(({ node }) => node),
        box,
      );
      for (const reader of readers) if (stateful.has(reader.node)) add(own, box, reader);
    });
    trace(stateInputs, own);
  }
  return [...links.values()].map(({ from, to, signals }) => ({ from, to, signals: [...signals] }));
}

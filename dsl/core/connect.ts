import type { Net, Node } from '../netlist/nodes.js';
import { assign } from './context.js';
import { building, describeNode, fail } from './errors.js';
import { here } from './place.js';
import { walk } from './walk.js';

function portsIn(group: object): Map<string, Node> {
  const nodes = new Map<string, Node>();
  walk(group, '', { node: (node, path) => node.width > 0 && nodes.set(path, node), instance() {}, storage() {} });
  return nodes;
}

/**
 * Joins two groups of ports of the same shape, such as two ends of a bus, with each signal going its own way. Either
 * may be the module's own or an instance's.
 */
export function connect<Ports extends object>(left: Ports, right: NoInfer<Ports>): void {
  const context = building('connect()');
  const place = here();
  const isDrivenHere = (node: Node): node is Net =>
    node.kind === 'net' && (node.laneOf?.port ?? node).role === (node.owner === context.body ? 'output' : 'input');

  const [lefts, rights] = [portsIn(left), portsIn(right)];
  for (const path of new Set([...lefts.keys(), ...rights.keys()])) {
    const [a, b] = [lefts.get(path), rights.get(path)];
    if (!a || !b) fail('TYPE MISMATCH', `${describeNode((a ?? b) as Node)} has nothing to be connected to.`);
    const pair = (): string => `${describeNode(a)} and ${describeNode(b)}`;
    if (a.width !== b.width) fail('LOST BITS', `${pair()} are connected, but have ${a.width} and ${b.width} bits.`);
    if (a.signed !== b.signed) fail('MIXED SIGNS', `${pair()} are connected, but only one is signed.`);
    if (isDrivenHere(a) === isDrivenHere(b)) {
      fail(
        isDrivenHere(a) ? 'UNDRIVEN' : 'TWO DRIVERS',
        `${pair()} are connected, but ${isDrivenHere(a) ? 'neither drives' : 'both drive'}.`,
      );
    }
    const [target, value] = isDrivenHere(a) ? [a, b] : [b as Net, a];
    assign(context, target, value, place);
  }
}

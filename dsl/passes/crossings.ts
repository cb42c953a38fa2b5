/** Follows each signal back to the inputs and clocks that it comes from, and refuses an unsynchronised crossing. */

import { describeInstance, describeNode, fail } from '../core/errors.js';
import type { Place } from '../core/place.js';
import type { Body, ClockFamily } from '../netlist/body.js';
import type { Dependencies } from '../netlist/definition.js';
import { isOperation, type Node } from '../netlist/nodes.js';
import type { ChildPort, Graph } from './graph.js';

/** A set of origins: bit `i` for port `i`, then one bit for each clock family. */
type Origins = bigint;

function members(origins: Origins): number[] {
  const digits = origins.toString(2);
  const found: number[] = [];
  for (let i = digits.indexOf('1'); i >= 0; i = digits.indexOf('1', i + 1)) found.push(digits.length - 1 - i);
  return found.reverse();
}

export function checkCrossings(graph: Graph): Dependencies {
  const { body } = graph;
  const portCount = BigInt(body.ports.length);
  const portBits = (1n << portCount) - 1n;

  const families = body.clocks.map(({ family }) => family);
  const originOf = (family: ClockFamily): Origins => {
    if (!families.includes(family)) families.push(family);
    return 1n << (portCount + BigInt(families.indexOf(family)));
  };

  const innerFamilies = new Map<Body, ClockFamily[]>();
  const familiesAt = ({ child, definition: { dependencies }, index }: ChildPort): ClockFamily[] => {
    const all =
      innerFamilies.get(child) ??
      dependencies.families.map(
        (name, i) => child.clocks[i]?.boundTo?.family ?? { name: `${describeInstance(child)}.${name}` },
      );
    innerFamilies.set(child, all);
    return dependencies.clocks[index].map((i) => all[i]);
  };

  const launchedBy = (node: Node): readonly ClockFamily[] => {
    if (node.kind === 'operation') return node.storage?.writes.map(({ domain }) => domain.family) ?? [];
    if (node.kind !== 'net') return [];
    if (node.role === 'register' && node.domain) return [node.domain.family];
    const port = graph.childPorts.get(node);
    return port && node.role === 'output' ? familiesAt(port) : [];
  };

  const origins = new Map<Node, Origins>();
  const at = (node: Node): Origins => origins.get(node) ?? 0n;
  body.ports.forEach((port, i) => port.role === 'input' && origins.set(port, 1n << BigInt(i)));
  for (const node of graph.order) {
    let found = at(node);
    for (const operand of graph.operandsOf(node)) found |= at(operand);
    for (const family of launchedBy(node)) found |= originOf(family);
    origins.set(node, node.kind === 'net' && node.crossesClocks ? 0n : found);
  }

  const inputsSampled = new Map<ClockFamily, Origins>();
  const sample = (node: Node, family: ClockFamily, describeSampler: () => string, place: Place): void => {
    inputsSampled.set(family, (inputsSampled.get(family) ?? 0n) | (at(node) & portBits));
    const strangers = (at(node) & ~originOf(family)) >> portCount;
    if (strangers === 0n) return;
    const stranger = families[members(strangers)[0]];
    let source = node;
    while (!launchedBy(source).includes(stranger)) {
      source = graph.operandsOf(source).find((operand) => at(operand) & originOf(stranger)) as Node;
    }
    const crossing = `${describeSampler()}, clocked by ${family.name}, samples ${describeNode(source)}, clocked by ${stranger.name}.`;
    fail('CLOCK CROSSING', `${crossing} Pass it through a synchronizer or an asynchronous FIFO.`, place);
  };

  for (const { node, domain, place, by } of graph.samplings) {
    // A memory read straight into a register is the read port of a RAM with two clocks.
    const sampled = isOperation(node, 'read') ? node.operands[0] : node;
    sample(sampled, domain.family, () => (typeof by === 'string' ? by : describeNode(by)), place);
  }
  for (const [net, port] of graph.childPorts) {
    if (net.role !== 'input') continue;
    const place = body.assignments.get(net.lanes?.[0] ?? net)?.[0].place ?? port.child.place;
    for (const family of familiesAt(port)) sample(net, family, () => describeNode(net), place);
  }

  return {
    families: families.map(({ name }) => name),
    inputs: body.ports.map((port) => (port.role === 'output' ? members(at(port) & portBits) : [])),
    clocks: body.ports.map((port) =>
      port.role === 'output'
        ? members(at(port) >> portCount)
        : families.flatMap((family, i) => ((inputsSampled.get(family) ?? 0n) & at(port) ? i : [])),
    ),
  };
}

/** What is assumed of a black box: all its ports are registered by its first clock, or without one, none is. */
export function assumedDependencies({ ports, clocks }: Body, isClocked: boolean): Dependencies {
  const isData = (index: number): boolean => index >= 2 * clocks.length;
  const dataInputs = ports.flatMap(({ role }, i) => (role === 'input' && isData(i) ? i : []));
  return {
    families: clocks.map(({ family }) => family.name),
    inputs: ports.map(({ role }) => (role === 'output' && !isClocked ? dataInputs : [])),
    clocks: ports.map((_, i) => (isClocked && clocks.length === 1 && isData(i) ? [0] : [])),
  };
}

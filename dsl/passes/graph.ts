/** Puts a module's logic in order, and refuses combinational loops and other modules' signals. */

import { describeInstance, describeNode, describeStorage, fail, nameOf } from '../core/errors.js';
import { describePlace, type Place } from '../core/place.js';
import { isAsynchronous, type Body, type Choice, type Domain } from '../netlist/body.js';
import type { Definition } from '../netlist/definition.js';
import { isOperation, type Net, type Node } from '../netlist/nodes.js';
import { armsAround } from './decisions.js';
import { Drivers, isVisible, refuseForeign, type Children } from './drivers.js';
import { operandsFirst, ownOperands } from './traverse.js';

/** A node that something samples at a clock edge. */
export interface Sampling {
  readonly node: Node;
  readonly domain: Domain;
  readonly place: Place;
  /** The register, or words for whatever else it is. */
  readonly by: Net | string;
}

export interface ChildPort {
  readonly child: Body;
  readonly definition: Definition;
  readonly index: number;
}

export class Graph {
  readonly drivers: Drivers;
  readonly childPorts = new Map<Net, ChildPort>();
  readonly samplings: readonly Sampling[];
  /** Every node, each after those that reach it through logic alone. */
  readonly order: readonly Node[];
  readonly roots: readonly Node[];

  constructor(
    readonly body: Body,
    readonly children: Children,
  ) {
    this.drivers = new Drivers(body, children);
    for (const [child, definition] of children) {
      child.ports.forEach(
        (port, index) => definition.ports[index].present && this.childPorts.set(port, { child, definition, index }),
      );
    }
    this.samplings = samplingsOf(body);
    const roots: Node[] = [
      ...body.assignments.keys(),
      ...body.ports,
      ...this.childPorts.keys(),
      ...this.samplings.map(({ node }) => node),
      ...[...new Set(this.samplings.map(({ domain }) => domain))].flatMap(({ clock, reset }) =>
        reset ? [clock, reset] : [clock],
      ),
      ...body.kept,
    ];
    this.roots = roots;
    this.order = operandsFirst(
      roots,
      (node) => this.#checkedOperands(node),
      (loop) => this.#refuseLoop(loop),
    );
  }

  /** What reaches a node without passing a register. */
  operandsOf(node: Node): readonly Node[] {
    if (node.kind !== 'net') return ownOperands(node);
    if (node.latch) return [node.latch.open, node.latch.data];
    const driver = this.drivers.of(node);
    if (driver) return [driver];
    const port = this.childPorts.get(node);
    return port ? port.definition.dependencies.inputs[port.index].map((input) => port.child.ports[input]) : [];
  }

  #checkedOperands(node: Node): readonly Node[] {
    if (node.kind === 'net' && !isVisible(node, this.body)) refuseForeign(node, { place: this.#placeOfUse(node) });
    if (isOperation(node, 'read') && node.storage) {
      const { owner, writes, contents, place } = node.storage;
      if (owner !== this.body)
        fail('FOREIGN SIGNAL', `${describeStorage(node.storage)} belongs to another module.`, this.#placeOfUse(node));
      if (writes.length === 0 && !contents)
        fail('UNDRIVEN', `${describeStorage(node.storage)} is read, but never written.`, place);
    }
    return this.operandsOf(node);
  }

  /** Expressions carry no place, so look for a statement that uses the node. */
  #placeOfUse(wanted: Node): Place {
    const uses = [...this.body.assignments.values()]
      .flat()
      .flatMap((assignment) => [
        { node: assignment.value, place: assignment.place },
        ...armsAround(assignment).flatMap(({ choice }) =>
          choice.arms.flatMap(({ condition }) => (condition ? { node: condition, place: choice.place } : [])),
        ),
      ]);
    const use = [...uses, ...this.samplings].find(({ node }) => operandsFirst([node], ownOperands).includes(wanted));
    return use?.place ?? this.body.place;
  }

  #refuseLoop(loop: Node[]): never {
    const nets = loop.toReversed().filter((node) => node.kind === 'net');
    const placeOf = (net: Net): Place | undefined => this.body.assignments.get(net)?.[0].place;
    const steps = loop.toReversed().flatMap((node) => {
      if (node.kind !== 'net') return nameOf(node) ?? [];
      const [place, port] = [placeOf(node), this.childPorts.get(node)];
      if (place) return `${describeNode(node)}, set at ${describePlace(place)}`;
      return (
        describeNode(node) +
        (port && node.role === 'output' ? `, through the logic of ${describeInstance(port.child)}` : '')
      );
    });
    const first = nets.find(placeOf) ?? nets[0];
    const text = [`${describeNode(first)} depends on itself, with no register between:`, ...steps].join('\n    ');
    fail('COMBINATIONAL LOOP', text, placeOf(first) ?? first.place);
  }
}

function samplingsOf(body: Body): Sampling[] {
  const samplings: Sampling[] = [];
  /** How many of a choice's conditions a domain already samples. A long chain would otherwise cost its square. */
  const progress = new Map<Domain, Map<Choice, number>>();
  for (const [by, assignments] of body.assignments) {
    const { domain } = by;
    if (by.role !== 'register' || !domain) continue;
    const sampled = progress.get(domain) ?? new Map<Choice, number>();
    progress.set(domain, sampled);
    if (by.resetValue && domain.reset && !isAsynchronous(domain.style))
      samplings.push({ node: domain.reset, domain, place: by.place, by });
    for (const assignment of assignments) {
      const { value, place } = assignment;
      samplings.push({ node: value, domain, place, by });
      for (const { choice, index } of armsAround(assignment)) {
        const last = choice.subject ? 0 : index;
        for (let i = sampled.get(choice) ?? 0; i <= last; i++) {
          const node = choice.subject ?? choice.arms[i].condition;
          if (node) samplings.push({ node, domain, place, by });
          sampled.set(choice, i + 1);
        }
      }
    }
  }
  for (const storage of body.storages) {
    const by = storage.name === undefined ? 'a memory' : `the memory ${storage.name}`;
    for (const { domain, place, enable, address, data } of storage.writes) {
      for (const node of [enable, address, data]) samplings.push({ node, domain, place, by });
    }
  }
  for (const { trigger, domain, place, text } of body.checks)
    samplings.push({ node: trigger, domain, place, by: `the check "${text}"` });
  return samplings;
}

/** What each node of a module is called, and its text. */

import type { Storage } from '../netlist/body.js';
import type { Definition, Instance, Logic, Port } from '../netlist/definition.js';
import type { Constant, Node, Operation } from '../netlist/nodes.js';
import { constantText, operationText, primary, signedConstantText, type Text } from './expressions.js';
import { Namespace, snakeCase } from './identifiers.js';
import { inventNames } from './invented.js';
import { Usage } from './usage.js';

export class Signals {
  readonly namespace: Namespace;
  readonly usage: Usage;
  /** The nodes that go by the name of one of the module's ports. */
  readonly ports = new Map<Node, Port>();
  /** The declared operations, with the text of their right-hand sides. */
  readonly wires = new Map<Operation, Text>();
  readonly parameters = new Map<Constant, string>();

  readonly #names = new Map<Node, string>();
  readonly #texts = new Map<Node, Text>();

  constructor(
    { baseName, ports }: Definition,
    private readonly logic: Logic,
  ) {
    const holders = [...logic.instances, ...logic.storages];
    this.namespace = new Namespace([baseName, ...[...ports, ...holders].map(({ name = '' }) => name)]);
    this.usage = new Usage(logic);
    this.#nameAfterPorts();
    this.#nameFromSource();
    const nameless = logic.nodes.filter(
      (node) =>
        node.kind !== 'constant' && !this.#names.has(node) && (node.kind === 'net' || !this.usage.decideToInline(node)),
    );
    this.#claim(nameless, inventNames(nameless, logic, this.#names));
    for (const node of logic.nodes) this.#texts.set(node, this.#print(node));
  }

  nameOf(thing: Node | Storage | Instance): string {
    return ('kind' in thing ? this.#names.get(thing) : thing.name) as string;
  }

  readonly textOf = (node: Node): Text => this.#texts.get(node) as Text;

  /** The same, except that a negative constant for a signed target shows its sign. */
  textFor(target: { readonly signed?: boolean }, node: Node): Text {
    const isNegative = target.signed && node.kind === 'constant' && node.value > 1n << BigInt(node.width - 1);
    return isNegative && !node.label ? signedConstantText(node) : this.textOf(node);
  }

  /** What drives an output takes the pin's name, unless it has one of its own that is worth keeping. */
  #nameAfterPorts(): void {
    const { connections, names, fixed } = this.logic;
    const canTakeName = (node: Node, port: Port): boolean => {
      if (node.kind === 'constant' || this.ports.has(node)) return false;
      if (node.kind === 'net' && (node.role === 'input' || node.latch)) return false;
      if (node.kind === 'operation' && this.usage.isReadOnce(node) && !fixed.has(node)) return true;
      return snakeCase(names.get(node) ?? port.name) === port.name;
    };
    for (const { port, node } of connections) {
      if (port.direction === 'output' && !canTakeName(node, port)) continue;
      this.ports.set(node, port);
      this.#names.set(node, port.name);
    }
  }

  #nameFromSource(): void {
    const { nodes, names, fixed, instances } = this.logic;
    const named = nodes.filter((node) => names.has(node) && !this.ports.has(node));
    for (const group of [named.filter((node) => fixed.has(node)), named.filter((node) => !fixed.has(node))]) {
      this.#claim(
        group,
        group.map((node) => names.get(node) as string),
      );
    }
    for (const { name, connections } of instances) {
      for (const { port, node } of connections) {
        if (port.direction === 'output' && !this.#names.has(node))
          this.#names.set(node, this.namespace.claim(`${name}_${port.name}`));
      }
    }
  }

  #claim(nodes: readonly Node[], wishes: readonly string[]): void {
    this.namespace.claimAll(wishes).forEach((name, i) => this.#names.set(nodes[i], name));
  }

  #print(node: Node): Text {
    if (node.kind === 'constant') {
      if (node.label) this.parameters.set(node, this.namespace.claim(snakeCase(node.label).toUpperCase()));
      return primary(this.parameters.get(node) ?? constantText(node));
    }
    if (node.kind === 'operation') {
      const text = operationText(node, this.textOf);
      if (!this.#names.has(node)) return text;
      this.wires.set(node, text);
    }
    return primary(this.nameOf(node), this.ports.get(node)?.signed ?? node.signed);
  }
}

/** Decides which nodes get a declaration and which stay inline, and what each is called. */

import type { Storage } from '../netlist/body.js';
import {
  clockingNodes,
  type Definition,
  type Instance,
  type Logic,
  type Port,
  type Statement,
} from '../netlist/definition.js';
import { isOperation, type Constant, type Node, type Operation } from '../netlist/nodes.js';
import { processNodes } from '../passes/lower.js';
import { operandsFirst, ownOperands } from '../passes/traverse.js';
import { constantText, needsOwnAssignment, operationText, primary, selectedOperand, type Text } from './expressions.js';
import { Namespace, snakeCase } from './identifiers.js';

const LONGEST_INLINE = 72;
const LONGEST_REPEATED = 30;
const LONGEST_CHAIN = 64;

export class Signals {
  readonly namespace: Namespace;
  /** The nodes that go by the name of one of the module's ports. */
  readonly ports = new Map<Node, Port>();
  /** The declared operations, with the text of their right-hand sides. */
  readonly wires = new Map<Operation, Text>();
  readonly parameters = new Map<Constant, string>();

  readonly #names = new Map<Node | Storage | Instance, string>();
  readonly #texts = new Map<Node, Text>();
  readonly #reads = new Map<Node, number>();
  readonly #bitsRead = new Map<Node, bigint>();
  /** The name of a signal that each node feeds, to name it after. */
  readonly #feeds = new Map<Node, string>();

  constructor(
    { baseName, ports }: Definition,
    private readonly logic: Logic,
  ) {
    this.namespace = new Namespace([baseName, ...ports.map(({ name }) => name)]);
    this.#countReads();
    this.#nameFromSource();
    this.#findWhatNodesFeed();
    this.#decideOnTheRest();
  }

  nameOf(thing: Node | Storage | Instance): string {
    return this.#names.get(thing) as string;
  }

  textOf(node: Node): Text {
    return this.#texts.get(node) as Text;
  }

  hasUnusedBits(node: Node): boolean {
    return this.#bitsRead.get(node) !== (1n << BigInt(node.width)) - 1n;
  }

  #countReads(): void {
    const { nodes, connections, processes, latches, instances, checks } = this.logic;
    const lintedRoots = [
      ...connections.flatMap(({ port, node }) => (port.direction === 'output' ? node : [])),
      ...instances.flatMap((instance) =>
        instance.connections.flatMap(({ port, node }) => (port.direction === 'input' ? node : [])),
      ),
      ...processes.flatMap(processNodes),
      ...latches.flatMap(({ open, data }) => [open, data]),
      ...checks.flatMap((check) => (check.kind === 'assert' ? [check.trigger, ...clockingNodes(check)] : [])),
    ];
    const coverRoots = checks.flatMap((check) => (check.kind === 'cover' ? check.trigger : []));
    for (const node of [...lintedRoots, ...coverRoots, ...nodes.flatMap(ownOperands)])
      this.#reads.set(node, (this.#reads.get(node) ?? 0) + 1);

    // Lint does not see cover points, so what only they read counts as unused.
    const readBits = (node: Node, lsb = 0, width = node.width): void => {
      this.#bitsRead.set(node, (this.#bitsRead.get(node) ?? 0n) | (((1n << BigInt(width)) - 1n) << BigInt(lsb)));
    };
    lintedRoots.forEach((node) => readBits(node));
    for (const node of operandsFirst(lintedRoots, ownOperands)) {
      if (isOperation(node, 'slice')) readBits(node.operands[0], node.lsb, node.width);
      else ownOperands(node).forEach((operand) => readBits(operand));
    }
  }

  #nameFromSource(): void {
    const { nodes, names, connections, storages, instances } = this.logic;
    for (const { port, node } of connections) {
      const isFree = node.kind !== 'constant' && !this.ports.has(node) && !(node.kind === 'net' && node.latch);
      if (
        port.direction === 'input' ||
        (isFree && snakeCase(names.get(node) ?? port.name) === port.name && !this.#isInput(node))
      ) {
        this.ports.set(node, port);
        this.#names.set(node, port.name);
      }
    }
    this.#claimAll([
      ...instances.map((instance) => [instance, instance.name] as const),
      ...storages.map((storage) => [storage, storage.name ?? 'memory'] as const),
    ]);
    this.#claimAll(
      nodes.flatMap((node) =>
        names.has(node) && !this.ports.has(node) ? [[node, names.get(node) as string] as const] : [],
      ),
    );
    for (const instance of instances) {
      for (const { port, node } of instance.connections) {
        if (port.direction === 'output' && !this.#names.has(node))
          this.#names.set(node, this.namespace.claim(`${this.nameOf(instance)}_${port.name}`));
      }
    }
  }

  #isInput(node: Node): boolean {
    return node.kind === 'net' && node.role === 'input';
  }

  /** Things that wish for the same name, as those made in a loop do, are numbered from 0. */
  #claimAll(wishes: readonly (readonly [Node | Storage | Instance, string])[]): void {
    const totals = new Map<string, number>();
    for (const [, wish] of wishes) totals.set(wish, (totals.get(wish) ?? 0) + 1);
    const given = new Map<string, number>();
    for (const [thing, wish] of wishes) {
      const index = given.get(wish) ?? 0;
      given.set(wish, index + 1);
      this.#names.set(thing, this.namespace.claim(snakeCase(totals.get(wish) === 1 ? wish : `${wish}_${index}`)));
    }
  }

  #findWhatNodesFeed(): void {
    const feed = (node: Node, name: string | undefined): void => {
      if (name !== undefined && !this.#feeds.has(node)) this.#feeds.set(node, name);
    };
    for (const { port, node } of this.logic.connections) feed(node, port.name);
    for (const instance of this.logic.instances) {
      for (const { port, node } of instance.connections) feed(node, `${this.nameOf(instance)}_${port.name}`);
    }
    for (const statement of this.logic.processes.flatMap(({ statements }) => assignmentsIn(statements))) {
      feed(statement.value, this.#names.get(statement.kind === 'assign' ? statement.target : statement.storage));
    }
    for (const node of this.logic.nodes.toReversed()) {
      for (const operand of ownOperands(node)) feed(operand, this.#names.get(node) ?? this.#feeds.get(node));
    }
  }

  #decideOnTheRest(): void {
    const { nodes, processes, latches, checks, kept } = this.logic;
    const needNames = new Set([
      ...nodes.map(selectedOperand),
      ...[...processes, ...checks].flatMap(clockingNodes),
      ...latches.flatMap(({ open, data }) => [open, data]),
      ...kept,
    ]);
    const assigned = new Set(
      processes.flatMap(({ statements }) => assignmentsIn(statements)).map(({ value }) => value),
    );
    const lastArms = new Set(nodes.flatMap((node) => (isOperation(node, 'mux') ? node.operands[2] : [])));
    const operands = new Set(nodes.flatMap(ownOperands));

    for (const node of nodes) {
      if (node.kind === 'constant') {
        if (node.label) this.parameters.set(node, this.namespace.claim(snakeCase(node.label).toUpperCase()));
        this.#texts.set(node, primary(this.parameters.get(node) ?? constantText(node)));
        continue;
      }
      if (node.kind === 'operation') {
        const text = operationText(
          node,
          (operand) => this.textOf(operand),
          node.storage ? this.nameOf(node.storage) : '',
        );
        const fitsInline =
          this.#reads.get(node) !== 1
            ? text.text.length <= LONGEST_REPEATED && !isOperation(node, 'add', 'sub', 'mux', 'shl', 'shr', 'read')
            : text.arms && lastArms.has(node)
              ? text.arms.length < LONGEST_CHAIN
              : text.text.length <= LONGEST_INLINE || !operands.has(node);
        const standsAlone = this.#reads.get(node) === 1 && assigned.has(node);
        if (
          !this.#names.has(node) &&
          !needNames.has(node) &&
          fitsInline &&
          (standsAlone || !needsOwnAssignment(node))
        ) {
          this.#texts.set(node, text);
          continue;
        }
        this.wires.set(node, text);
      }
      if (!this.#names.has(node)) this.#names.set(node, this.namespace.claim(this.#inventName(node)));
      this.#texts.set(node, primary(this.nameOf(node), this.ports.get(node)?.signed ?? node.signed));
    }
  }

  #inventName(node: Exclude<Node, Constant>): string {
    const what = node.kind === 'net' ? node.role : snakeCase(node.operator.replace('Signed', ''));
    return `${this.#feeds.get(node) ?? 'condition'}_${what}`;
  }
}

function assignmentsIn(statements: readonly Statement[]): Extract<Statement, { value: Node }>[] {
  return statements.flatMap((statement) => {
    if (statement.kind === 'if') return assignmentsIn([...statement.then, ...statement.otherwise]);
    return statement.kind === 'case' ? statement.arms.flatMap(({ body }) => assignmentsIn(body)) : statement;
  });
}

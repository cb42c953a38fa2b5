/**
 * Which clocks launch and sample each signal of a module. Elaboration's own check forgets a crossing once its author has
 * vouched for it. This keeps them all, since each needs a timing exception.
 */

import { isAsynchronous, type Storage } from '../../../dsl/netlist/body.js';
import { nodesRead, type Definition, type Instance, type Statement } from '../../../dsl/netlist/definition.js';
import type { Node } from '../../../dsl/netlist/nodes.js';
import { operandsFirst, ownOperands } from '../../../dsl/passes/traverse.js';
import { SYNCHRONIZERS } from '../../../generators/cells/synchronizers.js';
import {
  type Clock,
  type Crossing,
  type Launcher,
  membersOf,
  type ModuleReach,
  portBit,
  type PortReach,
  type Ports,
  type Sampling,
  type Use,
} from './reach.js';

const reaches = new WeakMap<Definition, ModuleReach>();

export function reachOf(definition: Definition): ModuleReach {
  if (!reaches.has(definition))
    reaches.set(definition, definition.logic ? new LogicReach(definition) : blackBoxReach(definition));
  return reaches.get(definition) as ModuleReach;
}

function blackBoxReach(definition: Definition): ModuleReach {
  const { ports, dependencies } = definition;
  return {
    ports: ports.map(({ direction }, i) => {
      const clocks = dependencies.clocks[i].map((family) => portBit(2 * family));
      return {
        inputs: dependencies.inputs[i].reduce((set, input) => set | portBit(input), 0n),
        launchedBy: direction === 'output' ? clocks : [],
        sampledBy: direction === 'input' ? clocks.map((clock) => ({ clock, use: 'data' })) : [],
      };
    }),
    clocks: [],
    crossings: [],
    launchersOf: (port) => [{ above: [], definition, holder: ports[port].name }],
    inputsBehind: () => 0n,
  };
}

interface Child {
  readonly instance: Instance;
  readonly reach: ModuleReach;
  /** What each of its ports is joined to. */
  readonly nodes: readonly (Node | undefined)[];
}

class LogicReach implements ModuleReach {
  readonly clocks: Clock[] = [];
  readonly ports: PortReach[];
  readonly crossings: Crossing[];

  readonly #children: Child[];
  readonly #childOutputs = new Map<Node, { readonly child: Child; readonly port: number }>();
  /** The clock nodes of each register, latch and memory. */
  readonly #clockNodes = new Map<Node | Storage, Set<Node>>();
  readonly #inputs = new Map<Node, Ports>();
  /** Bit `i` stands for `clocks[i]`. */
  readonly #launches = new Map<Node, bigint>();

  constructor(private readonly definition: Definition) {
    const { nodes = [], connections = [], instances = [] } = definition.logic ?? {};
    this.#children = instances.map((instance) => this.#childFor(instance));
    const order = operandsFirst(nodes, (node) => this.#operandsOf(node));

    connections.forEach(({ port, node }, i) => port.direction === 'input' && this.#inputs.set(node, portBit(i)));
    this.#spread(order, this.#inputs);
    const samplings = [...this.#ownSamplings(), ...this.#children.flatMap((child) => this.#samplingsIn(child))];
    for (const child of this.#children) for (const clock of child.reach.clocks) this.#bitOf(this.#lift(child, clock));
    for (const node of order)
      for (const clock of this.#launchedAt(node)) this.#launches.set(node, this.#launchesOf(node) | this.#bitOf(clock));
    this.#spread(order, this.#launches);

    const sampled = new Map<string, { clock: Clock; use: Use; inputs: Ports }>();
    this.crossings = this.#children.flatMap((child) => this.#crossingsIn(child));
    for (const { node, clock: to, use } of samplings) {
      const bit = this.#bitOf(to);
      const [inputs, key] = [this.#inputsOf(node), `${bit}${use}`];
      if (inputs) sampled.set(key, { clock: to, use, inputs: inputs | (sampled.get(key)?.inputs ?? 0n) });
      for (const from of this.#clocksIn(this.#launchesOf(node) & ~bit))
        this.crossings.push({ from, to, launchers: () => this.#launchers(node, from) });
    }
    this.ports = connections.map(({ node }, i) => ({
      inputs: this.#inputsOf(node),
      launchedBy: this.#clocksIn(this.#launchesOf(node)),
      sampledBy: [...sampled.values()].filter(({ inputs }) => inputs & portBit(i)),
    }));
  }

  launchersOf(port: number, clock: Clock): Launcher[] {
    return this.#launchers(this.definition.logic?.connections[port].node as Node, clock);
  }

  inputsBehind(instance: Instance, ports: Ports): Ports {
    return this.#lift(this.#children.find((child) => child.instance === instance) as Child, ports);
  }

  #childFor(instance: Instance): Child {
    const joined = new Map(instance.connections.map(({ port, node }) => [port, node]));
    const { ports } = instance.definition;
    const child = { instance, reach: reachOf(instance.definition), nodes: ports.map((port) => joined.get(port)) };
    child.nodes.forEach((node, port) => {
      if (node && ports[port].direction === 'output') this.#childOutputs.set(node, { child, port });
    });
    return child;
  }

  #operandsOf(node: Node): readonly Node[] {
    const output = node.kind === 'net' && this.#childOutputs.get(node);
    if (!output) return ownOperands(node);
    return membersOf(output.child.reach.ports[output.port].inputs).flatMap((port) => output.child.nodes[port] ?? []);
  }

  /** Gives each node the union of its operands' sets. */
  #spread(order: readonly Node[], sets: Map<Node, bigint>): void {
    for (const node of order) {
      for (const operand of this.#operandsOf(node)) {
        const set = sets.get(operand);
        if (set) sets.set(node, set | (sets.get(node) ?? 0n));
      }
    }
  }

  #ownSamplings(): Sampling[] {
    const { processes = [], latches = [] } = this.definition.logic ?? {};
    const samplings: Sampling[] = [];
    const hold = (holder: Node | Storage, clock: Node): void =>
      void this.#clockNodes.set(holder, (this.#clockNodes.get(holder) ?? new Set<Node>()).add(clock));
    for (const { clock: clockNode, reset, onReset, statements } of processes) {
      const clock = this.#inputsOf(clockNode);
      for (const holder of targetsOf([...onReset, ...statements])) hold(holder, clockNode);
      for (const node of nodesRead(statements)) samplings.push({ node, clock, use: 'data' });
      if (reset) samplings.push({ node: reset.signal, clock, use: isAsynchronous(reset.style) ? 'reset' : 'control' });
    }
    for (const { target, open, data } of latches) {
      hold(target, open);
      samplings.push({ node: data, clock: this.#inputsOf(open), use: 'control' });
    }
    return samplings;
  }

  #samplingsIn(child: Child): Sampling[] {
    const { definition, connections } = child.instance;
    const releasesReset =
      definition.baseName in SYNCHRONIZERS &&
      connections.some(({ port, node }) => port.name === 'd' && node.kind === 'constant');
    return child.nodes.flatMap((node, port) =>
      child.reach.ports[port].sampledBy.flatMap(({ clock, use }): Sampling | [] =>
        node
          ? { node, clock: this.#lift(child, clock), use: releasesReset && use === 'reset' ? 'raw reset' : use }
          : [],
      ),
    );
  }

  #crossingsIn(child: Child): Crossing[] {
    return child.reach.crossings
      .map((crossing) => ({
        from: this.#lift(child, crossing.from),
        to: this.#lift(child, crossing.to),
        launchers: () => crossing.launchers().map((launcher) => this.#within(child, launcher)),
      }))
      .filter(({ from, to }) => from !== to);
  }

  /** The clocks of the register, memory or instance that drives a node directly. */
  #launchedAt(node: Node): readonly Clock[] {
    const output = node.kind === 'net' && this.#childOutputs.get(node);
    if (output) return output.child.reach.ports[output.port].launchedBy.map((clock) => this.#lift(output.child, clock));
    const clockNodes = this.#clockNodes.get(holderOf(node));
    return clockNodes ? [...clockNodes].map((clock) => this.#inputsOf(clock)) : [];
  }

  #launchers(end: Node, clock: Clock): Launcher[] {
    const cone = operandsFirst([end], (node) => this.#operandsOf(node));
    return cone.flatMap((node): Launcher[] => {
      if (!this.#launchedAt(node).includes(clock)) return [];
      const output = this.#childOutputs.get(node);
      if (!output) return [{ above: [], definition: this.definition, holder: holderOf(node) }];
      const { child, port } = output;
      return child.reach.ports[port].launchedBy
        .filter((inner) => this.#lift(child, inner) === clock)
        .flatMap((inner) => child.reach.launchersOf(port, inner).map((launcher) => this.#within(child, launcher)));
    });
  }

  #within({ instance }: Child, launcher: Launcher): Launcher {
    return { ...launcher, above: [{ parent: this.definition, instance }, ...launcher.above] };
  }

  #lift({ nodes }: Child, ports: Ports): Ports {
    return membersOf(ports).reduce((set, port) => set | this.#inputsOf(nodes[port]), 0n);
  }

  #inputsOf(node: Node | undefined): Ports {
    return (node && this.#inputs.get(node)) ?? 0n;
  }

  #launchesOf(node: Node): bigint {
    return this.#launches.get(node) ?? 0n;
  }

  #bitOf(clock: Clock): bigint {
    if (!this.clocks.includes(clock)) this.clocks.push(clock);
    return portBit(this.clocks.indexOf(clock));
  }

  #clocksIn(bits: bigint): Clock[] {
    return bits ? membersOf(bits).map((index) => this.clocks[index]) : [];
  }
}

const holderOf = (node: Node): Node | Storage => (node.kind === 'operation' && node.storage) || node;

function targetsOf(statements: readonly Statement[]): (Node | Storage)[] {
  return statements.flatMap((statement) => {
    if (statement.kind === 'if') return targetsOf([...statement.then, ...statement.otherwise]);
    if (statement.kind === 'case') return statement.arms.flatMap(({ body }) => targetsOf(body));
    return statement.kind === 'assign' ? statement.target : statement.storage;
  });
}

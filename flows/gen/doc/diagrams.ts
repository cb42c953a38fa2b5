/** A block diagram for each module of the netlist. The page lays them out. */

import { BODY } from '../../../dsl/core/walk.js';
import { DEFINITION } from '../../../dsl/design.js';
import type { Body } from '../../../dsl/netlist/body.js';
import type { Definition, Instance, Logic, Port } from '../../../dsl/netlist/definition.js';
import { processNodes } from '../../../dsl/passes/lower.js';
import { snakeCase } from '../../../dsl/verilog/identifiers.js';
import type { Rtl } from '../rtl.js';
import type { Box, Diagram, Link, Storage } from './diagram-types.js';
import { groupPins } from './pin-groups.js';
import { linksBetween, type Terminals } from './links.js';

/** So many numbered instances of one module are drawn as a stack. */
const SMALLEST_STACK = 3;
const INSTANCE_LINE = /^ {2}(\w+)(?: #\(.*\))? (\w+) \($/gm;

interface Child {
  readonly instance: Instance;
  readonly name: string;
  readonly module: number;
  readonly isData: (port: Port) => boolean;
}

export function diagramsOf({ design, modules, buses }: Rtl): Diagram[] {
  const texts = new Map(modules.map(({ path, text }) => [/(\w*)\.v$/.exec(path)?.[1], text]));
  const busNames = new Map(buses.flatMap(({ name, signals }) => [...signals.values()].map((pin) => [pin.name, name])));
  const diagrams: Diagram[] = [];
  const places = new Map<Definition | string, number>();

  // Only the first instance of a definition is built, and this visits them in the order of elaboration.
  function visit(definition: Definition, body: Body, module: string): number {
    const known = places.get(definition) ?? places.get(module);
    if (known !== undefined) return known;
    const place = diagrams.length++;
    places.set(definition, place).set(module, place);

    const { logic, className } = definition;
    // The printer has the last word on names.
    const printed = [...(texts.get(module) ?? '').matchAll(INSTANCE_LINE)];
    const children = (logic?.instances ?? []).map((instance, i): Child => {
      const [, childModule = instance.definition.baseName, name = snakeCase(instance.name)] = printed[i] ?? [];
      const isData = dataPortsOf(instance.definition, body.children[i]);
      return { instance, name, module: visit(instance.definition, body.children[i], childModule), isData };
    });
    const own = storageIn(logic);
    const sum = (kind: keyof Storage): number =>
      children.reduce((bits, child) => bits + diagrams[child.module].total[kind], own[kind]);
    const total = { registerBits: sum('registerBits'), memoryBits: sum('memoryBits') };
    const inside = logic
      ? insideOf(logic, dataPortsOf(definition, body), children, place === 0 ? busNames : new Map())
      : { boxes: [], links: [] };
    diagrams[place] = { module, className, isBlackBox: !logic, own, total, ...inside };
    return place;
  }

  visit(design[DEFINITION], design.top[BODY], design.name);
  return diagrams;
}

/** Clocks, resets and the RAMs' power go everywhere, and `ready` only doubles each stream backwards. */
function dataPortsOf({ ports }: Definition, { clocks }: Body): (port: Port) => boolean {
  const clocking = new Set(ports.slice(0, 2 * clocks.length).map(({ name }) => name));
  return ({ name }) => !clocking.has(name) && name !== 'ram_power' && !/(^|_)(aw|w|b|ar|r|p)?ready$/.test(name);
}

function storageIn(logic: Logic | undefined): Storage {
  const state = logic?.nodes.filter((node) => node.kind === 'net' && node.role === 'register') ?? [];
  return {
    registerBits: state.reduce((bits, { width }) => bits + width, 0),
    memoryBits: (logic?.storages ?? []).reduce((bits, { width, depth }) => bits + width * depth, 0),
  };
}

function insideOf(
  logic: Logic,
  isData: (port: Port) => boolean,
  children: readonly Child[],
  busNames: ReadonlyMap<string, string>,
): Pick<Diagram, 'boxes' | 'links'> {
  const pins = logic.connections.filter(({ port }) => isData(port));
  const parts: (readonly [Box, Terminals])[] = groupPins(pins, busNames).map(([name, group]) => [
    { kind: 'pins', name },
    {
      drivers: group.filter(({ port }) => port.direction === 'input'),
      readers: group.filter(({ port }) => port.direction === 'output'),
    },
  ]);
  for (const [name, stack] of stacksOf(children)) {
    const all = stack.flatMap((child) => child.instance.connections.filter(({ port }) => child.isData(port)));
    parts.push([
      { kind: 'instance', name, module: stack[0].module, count: stack.length },
      {
        drivers: all.filter(({ port }) => port.direction === 'output'),
        readers: all.filter(({ port }) => port.direction === 'input'),
      },
    ]);
  }

  const isLeaf = children.length === 0;
  const stateInputs = [
    ...logic.processes.flatMap(processNodes),
    ...logic.latches.flatMap(({ open, data }) => [open, data]),
  ];
  const clocking = new Set(logic.processes.flatMap(({ clock, reset }) => [clock, reset?.signal]));
  const links = linksBetween(
    parts.map(([, terminals]) => terminals),
    stateInputs.filter((node) => !clocking.has(node)),
    isLeaf,
  );
  const boxes: Box[] = parts.map(([box]) => box);
  if (isLeaf || stateInputs.length > 0) boxes.push({ kind: 'logic', name: 'own logic' });
  return withoutIdlePins(boxes, links);
}

function withoutIdlePins(all: readonly Box[], links: readonly Link[]): Pick<Diagram, 'boxes' | 'links'> {
  const boxes = all.filter(({ kind }, i) => kind !== 'pins' || links.some(({ from, to }) => from === i || to === i));
  const moved = (place: number): number => boxes.indexOf(all[place]);
  return { boxes, links: links.map(({ from, to, signals }) => ({ from: moved(from), to: moved(to), signals })) };
}

function stacksOf(children: readonly Child[]): (readonly [string, Child[]])[] {
  const stem = ({ name }: Child): string => name.replace(/_\d+(?=_|$)/g, '_*');
  const stacks = new Map<string, Child[]>();
  for (const child of children) {
    const key = `${stem(child)} ${child.module}`;
    stacks.set(key, [...(stacks.get(key) ?? []), child]);
  }
  return [...stacks.values()].flatMap((stack) =>
    stack.length >= SMALLEST_STACK
      ? [[stem(stack[0]), stack] as const]
      : stack.map((child) => [child.name, [child]] as [string, Child[]]),
  );
}

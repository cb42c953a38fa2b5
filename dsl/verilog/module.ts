/** The text of one module, less its name. */

import type { Storage } from '../netlist/body.js';
import type { Definition, Instance, Logic } from '../netlist/definition.js';
import { isState, type Node } from '../netlist/nodes.js';
import { checkLines, processLines } from './blocks.js';
import { constantText } from './expressions.js';
import { commaSeparated, fit, indent, paragraphs, stringLiteral, waived, type Declaration } from './lines.js';
import { Signals } from './signals.js';

const shape = (width: number, signed = false): string =>
  (signed ? 'signed ' : '') + (width > 1 ? `[${width - 1}:0] ` : '');

/** From the port list to `endmodule`. `moduleName` gives the name of an instance's module. */
export function moduleText(definition: Definition, logic: Logic, moduleName: (child: Definition) => string): string {
  const signals = new Signals(definition, logic);
  const declare = (node: Node, lines: string[]): Declaration => ({
    lines,
    hasUnusedBits: signals.usage.hasUnusedBits(node),
  });
  const heading = (node: Node): string => `wire ${shape(node.width, node.signed)}${signals.nameOf(node)}`;
  const nets = logic.nodes.filter((node) => node.kind === 'net' && !signals.ports.has(node));

  const wires = [...signals.wires].map(([node, text]) =>
    declare(
      node,
      fit(signals.ports.has(node) ? `assign ${signals.nameOf(node)} = ` : `${heading(node)} = `, text, ';'),
    ),
  );
  const outputs = logic.connections.filter(
    ({ port, node }) => port.direction === 'output' && signals.ports.get(node) !== port,
  );
  const body = paragraphs([
    waived(
      [...signals.parameters]
        .sort(([a], [b]) => a.width - b.width || Number(a.value - b.value))
        .map(([member, name]) =>
          declare(member, [`localparam [${member.width - 1}:0] ${name} = ${constantText(member)};`]),
        ),
    ),
    ...logic.storages.map((storage) => storageLines(storage)),
    netLines('reg', nets.filter(isState), signals),
    netLines(
      'wire',
      nets.filter((node) => !isState(node)),
      signals,
    ),
    waived(wires),
    outputs.flatMap(({ port, node }) => fit(`assign ${port.name} = `, signals.textFor(port, node), ';')),
    // Lint takes this form for a latch that is meant, and `always @*` for a mistake.
    ...logic.latches.map(({ target, open, data }) => [
      `always @(${signals.textOf(open).text} or ${signals.textOf(data).text}) begin`,
      `  if (${signals.textOf(open).text}) ${signals.nameOf(target)} <= ${signals.textOf(data).text};`,
      'end',
    ]),
    ...logic.processes.map((process) => processLines(process, signals)),
    ...logic.instances.map((instance) => instanceLines(instance, moduleName(instance.definition), signals)),
    checkLines(logic.checks, signals),
  ]);
  return ['(', ...indent(portLines(definition, logic, signals)), ');', ...indent(body), 'endmodule', ''].join('\n');
}

const longest = (texts: readonly string[]): number => texts.reduce((most, { length }) => Math.max(most, length), 0);

function netLines(keyword: 'reg' | 'wire', nets: readonly Node[], signals: Signals): string[] {
  const shapes = nets.map(({ width, signed }) => shape(width, signed));
  const column = longest(shapes);
  return waived(
    nets.map((net, i) => ({
      lines: [`${keyword} ${shapes[i].padEnd(column)}${signals.nameOf(net)};`],
      hasUnusedBits: signals.usage.hasUnusedBits(net),
    })),
  );
}

function portLines({ ports }: Definition, { connections }: Logic, signals: Signals): string[] {
  const present = connections.filter((_, i) => ports[i].present);
  const column = longest(present.map(({ port }) => shape(port.width, port.signed)));
  const lines = commaSeparated(
    present.map(({ port, node }) => {
      const kind = isState(node) && signals.ports.get(node) === port ? 'reg ' : 'wire';
      return [`${port.direction.padEnd(6)} ${kind} ${shape(port.width, port.signed).padEnd(column)}${port.name}`];
    }),
  );
  return waived(
    present.map(({ port, node }, i) => ({
      lines: lines[i],
      hasUnusedBits: port.direction === 'input' && signals.usage.hasUnusedBits(node),
    })),
  );
}

function storageLines({ name, width, depth, contents }: Storage): string[] {
  // One word is a register, and Yosys warns unless it is told so.
  const attribute = depth === 1 && !contents ? '(* mem2reg *) ' : '';
  const declaration = `${attribute}reg [${width - 1}:0] ${name} [0:${depth - 1}];`;
  if (!contents) return [declaration];
  return [
    declaration,
    'initial begin',
    ...contents.map((value, i) => `  ${name}[${i}] = ${constantText({ value, width })};`),
    'end',
  ];
}

function instanceLines(instance: Instance, moduleName: string, signals: Signals): string[] {
  const parameters = Object.entries(instance.definition.foreign?.parameters ?? {}).map(
    ([name, value]) => `.${name}(${parameterText(value)})`,
  );
  const column = longest(instance.connections.map(({ port }) => port.name));
  const connections = instance.connections.map(({ port, node }) =>
    fit(`.${port.name.padEnd(column)} (`, signals.textFor(port, node), ')'),
  );
  const overrides = parameters.length > 0 ? ` #(${parameters.join(', ')})` : '';
  return [`${moduleName}${overrides} ${instance.name} (`, ...indent(commaSeparated(connections).flat()), ');'];
}

function parameterText(value: number | bigint | string): string {
  if (typeof value === 'string') return stringLiteral(value);
  return value >= 2 ** 31 ? `${value.toString(2).length}'h${value.toString(16)}` : String(value);
}

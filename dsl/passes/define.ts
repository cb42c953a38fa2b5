/** Builds a module and those inside it, and runs the passes on each. */

import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { withContext } from '../core/context.js';
import { building, describeInstance, fail } from '../core/errors.js';
import { BlackBox, Cell, moduleOf, type Module } from '../core/module.js';
import { BODY } from '../core/walk.js';
import { TypeDescriptorError } from '../layout/index.js';
import { addPrefixes } from '../naming/prefixes.js';
import type { Body } from '../netlist/body.js';
import type { Definition, Port } from '../netlist/definition.js';
import type { Net } from '../netlist/nodes.js';
import { objectionTo } from '../verilog/identifiers.js';
import { assumedDependencies, checkCrossings } from './crossings.js';
import { Graph } from './graph.js';
import { Identities } from './identity.js';
import { lower } from './lower.js';
import { addPowerPin, connectPowerPins, isPowerPin, mapMemories, type MemoryMacros } from './macros.js';
import { namePorts } from './ports.js';

/** Far beyond any real hierarchy, and well within JavaScript's stack. */
const DEEPEST_HIERARCHY = 200;

export class Definer {
  readonly #identities = new Identities();
  readonly #definitions = new Map<string, Definition>();

  constructor(private readonly macros?: MemoryMacros) {}

  define(module: Module<unknown>, depth = 0): Definition {
    const body = module[BODY];
    if (depth > DEEPEST_HIERARCHY) fail('MISUSE', `${body.className} contains itself without end.`, body.place);
    if (this.macros && !(module instanceof BlackBox)) addPowerPin(body);
    const identity = this.#identities.of(module);
    const definition =
      this.#definitions.get(identity) ??
      withContext({ body, scope: undefined, domain: body.clocks[0], carry: undefined, variables: [], named: [] }, () =>
        this.#build(module, depth),
      );
    this.#definitions.set(identity, definition);
    return definition;
  }

  #build(module: Module<unknown>, depth: number): Definition {
    const body = module[BODY];
    const heading = {
      baseName: module.moduleName(),
      className: body.className,
      params: module.params,
      isCell: module instanceof Cell,
    };
    const objection = objectionTo(heading.baseName);
    if (objection)
      fail(
        'ILLEGAL NAME',
        `A module cannot be named "${heading.baseName}": ${objection}. Override moduleName().`,
        body.place,
      );
    const ports = namePorts(module);
    if (module instanceof BlackBox) return { ...heading, ...describeBlackBox(module, ports) };

    runBuild(module);
    if (this.macros && !heading.isCell) mapMemories(this.macros);
    for (let i = 0; i < body.children.length; i++) body.children[i].adoptFields();
    body.children.forEach(bindClocks);
    const children = new Map(body.children.map((child) => [child, this.define(moduleOf(child), depth + 1)]));
    connectPowerPins();

    const graph = new Graph(body, children);
    const dependencies = checkCrossings(graph);
    // Only now, so that errors name a signal as the line at fault does.
    addPrefixes(building('A module').named, new Set(body.ports.map(({ name }) => name)));
    const logic = lower(graph, ports, heading.baseName);
    return {
      ...heading,
      ports: withoutIdlePins(body, ports, (pin) => logic.nodes.includes(pin)),
      dependencies,
      logic,
    };
  }
}

/** Type descriptors know nothing of modules, so their complaints get a place here. */
function runBuild(module: Module<unknown>): void {
  try {
    const result: unknown = module.build();
    if (result instanceof Promise) {
      result.catch(() => {});
      fail('MISUSE', `The build() of ${module[BODY].className} must not be async.`, module[BODY].place);
    }
  } catch (error) {
    if (error instanceof TypeDescriptorError) fail('OUT OF RANGE', `${error.message}.`, error);
    throw error;
  }
}

function bindClocks(child: Body): void {
  child.clocks.forEach((clock, i) => {
    clock.boundTo ??= i === 0 ? child.parentDomain : undefined;
    if (!clock.boundTo)
      fail('UNDRIVEN', `The clock input ${describeInstance(child)}.${clock.family.name} is never set.`, child.place);
    clock.style = clock.declaredStyle ?? clock.boundTo.style;
  });
}

function withoutIdlePins({ ports: nets, clocks }: Body, ports: readonly Port[], isUsed: (pin: Net) => boolean): Port[] {
  return ports.map((port, i) =>
    (i >= 2 * clocks.length && !isPowerPin(nets[i])) || nets[i].nameIsFixed || isUsed(nets[i])
      ? port
      : { ...port, present: false },
  );
}

function describeBlackBox(
  module: BlackBox<unknown>,
  ports: Port[],
): Pick<Definition, 'ports' | 'dependencies' | 'foreign'> {
  const body = module[BODY];
  const isClocked = !body.clocks[0].isImplicit;
  const hasPin = (pin: Net): boolean =>
    isClocked &&
    body.clocks.some(
      ({ clock, reset, declaredStyle }) =>
        pin === clock || (pin === reset && (declaredStyle ? declaredStyle !== 'none' : !clock.nameIsFixed)),
    );
  const file = module.verilogFile();
  return {
    ports: withoutIdlePins(body, ports, hasPin),
    dependencies: assumedDependencies(body, isClocked),
    foreign: {
      file: file instanceof URL ? fileURLToPath(file) : file && resolve(file),
      parameters: module.verilogParameters(),
    },
  };
}

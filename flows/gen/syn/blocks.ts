/** The modules that get constraints: the top, and each partition. */

import { DEFINITION, type Design } from '../../../dsl/design.js';
import { InputError } from '../../../dsl/layout/index.js';
import type { Definition, Logic } from '../../../dsl/netlist/definition.js';
import { Signals } from '../../../dsl/verilog/signals.js';
import { suggestion } from '../../../sim/trace/nearest.js';
import type { Hierarchy } from '../../synth/hierarchy.js';
import { reachOf } from './find-reach.js';
import { type Launcher, membersOf, portBit } from './reach.js';

export interface Block {
  /** As printed. */
  readonly module: string;
  readonly definition: Definition;
  /** For each of its clock pins, by index: the clock of the top that arrives there. */
  readonly clocks: ReadonlyMap<number, string>;
}

const namings = new WeakMap<Definition, Signals>();

/** The name under which a module's register, memory or instance was printed. */
export function printedName(definition: Definition, thing: Parameters<Signals['nameOf']>[0]): string {
  if (!namings.has(definition)) namings.set(definition, new Signals(definition, definition.logic as Logic));
  return (namings.get(definition) as Signals).nameOf(thing);
}

export function blocksOf(design: Design, partitions: readonly string[], hierarchy: Hierarchy): Block[] {
  const top: Block = { module: design.name, definition: design[DEFINITION], clocks: clocksOfTop(design) };
  const blocks = new Map([[top.module, top]]);
  const [seen, names] = [new Set<Definition>(), new Set<string>()];

  const search = (above: Launcher['above'], parent: Definition): void => {
    for (const instance of parent.logic?.instances ?? []) {
      const { definition } = instance;
      if (seen.has(definition) || !definition.logic) continue;
      seen.add(definition);
      names.add(definition.baseName);
      const path = [...above, { parent, instance }];
      if (!partitions.includes(definition.baseName)) search(path, definition);
      else {
        const block = blockAt(path, top, hierarchy);
        blocks.set(block.module, block);
      }
    }
  };
  if (partitions.length > 0) search([], top.definition);
  // A spec may leave a partition out, but a list that names none is a mistake.
  if (partitions.length > 0 && blocks.size === 1)
    throw new InputError(
      `The partition ${partitions[0]} is no module inside ${design.name}.${suggestion(partitions[0], names)}`,
    );
  return [...blocks.values()];
}

function clocksOfTop({ clocks, [DEFINITION]: definition }: Design): Map<number, string> {
  const { ports } = definition;
  // A plain input serves as a clock too, as that of a clock gate does.
  const plain = reachOf(definition)
    .clocks.map(membersOf)
    .filter((pins) => pins.length === 1 && ports[pins[0]].width === 1);
  const pins = [...clocks.map(({ clock }) => ports.findIndex(({ name }) => name === clock)), ...plain.flat()];
  return new Map(pins.map((pin) => [pin, ports[pin].name]));
}

function blockAt(path: Launcher['above'], top: Block, hierarchy: Hierarchy): Block {
  const { definition } = path[path.length - 1].instance;
  const steps = path.map(({ parent, instance }) => printedName(parent, instance));
  const clocks = definition.ports.flatMap(({ direction, present }, pin) => {
    if (direction !== 'input' || !present) return [];
    const behind = path.reduceRight(
      (ports, { parent, instance }) => reachOf(parent).inputsBehind(instance, ports),
      portBit(pin),
    );
    const source = [...top.clocks].find(([topPin]) => behind & portBit(topPin));
    return source ? [[pin, source[1]] as const] : [];
  });
  return { module: hierarchy.modulesAlong(top.module, steps)[steps.length - 1], definition, clocks: new Map(clocks) };
}

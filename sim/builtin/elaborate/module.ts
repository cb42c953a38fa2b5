/** One module's syntax to its netlist. */
import { describePlace, outsideSubset, VerilogError, type Place } from '../read/source.js';
import type { Expression, Item, ItemOf, ModuleSyntax } from '../read/syntax.js';
import { elaborateAlways, registerFor } from './always.js';
import { foldSized } from './constants.js';
import { declareAll, type Overrides } from './declarations.js';
import { runInitial } from './initial.js';
import type { Driver, Net, Netlist } from './netlist.js';
import { distribute, resolveTargets, totalWidth } from './references.js';
import { Scope } from './scope.js';
import { assignedTo, sealed, size, type Sized } from './sizing.js';
import { netValue, ones, runsOf, slice } from './values.js';

export type FindModule = (name: string, overrides: Overrides, usedAt: Place) => Promise<Netlist>;

export async function elaborateModule(
  module: ModuleSyntax,
  overrides: Overrides,
  usedAt: Place,
  find: FindModule,
): Promise<Netlist> {
  const scope = new Scope(module.name);
  declareAll(module, overrides, usedAt, scope);
  for (const item of module.items) if (item.kind === 'initial') runInitial(item.body, scope);
  for (const item of module.items) {
    if (item.kind !== 'instance') elaborateLogic(item, scope);
    else connect(item, await find(item.module, overridesOf(item, scope), item.place), scope);
  }
  holdUnassigned(scope, checkDrivers(scope.netlist.drivers), module.place);
  return scope.netlist;
}

function elaborateLogic(item: Item, scope: Scope): void {
  try {
    if (item.kind === 'assign') assign(item.target, size(item.value, scope), scope);
    else if (item.kind === 'always') elaborateAlways(item, scope);
  } catch (error) {
    throw error instanceof RangeError ? outsideSubset(item.place, 'nesting this deep') : error;
  }
}

function assign(target: Expression, sized: Sized, scope: Scope): void {
  const targets = resolveTargets(target, scope);
  const value = assignedTo(totalWidth(targets), sized);
  distribute(
    targets,
    targets.length > 1 ? scope.share(value, target.place) : value,
    ({ name, named, part, place }, share) => {
      if (named.kind !== 'net' || named.isInput)
        throw new VerilogError(place, `${name} is not a wire that this module can drive`);
      if (part?.offset) throw new VerilogError(place, `the part of ${name} that is driven must be constant`);
      const low = part?.low ?? 0;
      const [from, to] = [Math.max(low, 0), Math.min(low + share.width, named.net.width)];
      if (from < to) scope.drive(named.net, from, slice(share, from - low, to - from), place);
    },
  );
}

function overridesOf({ parameters }: ItemOf<'instance'>, scope: Scope): Overrides {
  return parameters.flatMap(({ name, value, place }, index) =>
    value ? [{ key: name ?? index, ...foldSized(size(value, scope), place) }] : [],
  );
}

function connect(instance: ItemOf<'instance'>, netlist: Netlist, scope: Scope): void {
  if (scope.netlist.children.some(({ name }) => name === instance.name)) {
    throw new VerilogError(instance.place, `${instance.name} is declared twice`);
  }
  const ports = new Map(netlist.ports.map((port) => [port.name, port]));
  const connections = new Map<Net, Net>();
  instance.ports.forEach(({ name, value, place }, index) => {
    const port = name === undefined ? netlist.ports[index] : ports.get(name);
    if (!port) throw new VerilogError(place, `${instance.module} has no port ${name ?? index + 1}`);
    if (connections.has(port.net)) throw new VerilogError(place, `the port ${port.name} is connected twice`);
    const net = scope.addNet(port.net.width);
    connections.set(port.net, net);
    if (!value) return;
    if (port.direction === 'input') scope.drive(net, 0, assignedTo(net.width, size(value, scope)), place);
    else assign(value, sealed(netValue(net), port.signed), scope);
  });
  scope.netlist.children.push({ name: instance.name, netlist, connections });
}

const maskOf = ({ low, value }: Driver): bigint => ones(value.width) << BigInt(low);

/** Refuses a bit with two drivers, and returns the driven bits of each declared net. */
function checkDrivers(drivers: readonly Driver[]): Map<Net, bigint> {
  const driven = new Map<Net, bigint>();
  for (const driver of drivers) {
    const { net, place } = driver;
    if (!net.name) continue;
    const [before, mask] = [driven.get(net) ?? 0n, maskOf(driver)];
    if (before & mask) {
      const other = drivers.find((earlier) => earlier.net === net && maskOf(earlier) & mask)!;
      throw new VerilogError(place, `${net.name} is driven both here and at ${describePlace(other.place)}`);
    }
    driven.set(net, before | mask);
  }
  return driven;
}

/** The bits of a reg that nothing assigns keep the value that they start with. */
function holdUnassigned(scope: Scope, driven: ReadonlyMap<Net, bigint>, place: Place): void {
  for (const named of scope.names.values()) {
    if (named.kind !== 'net' || !named.isVariable) continue;
    const { net } = named;
    for (const { low, width } of runsOf(ones(net.width) & ~(driven.get(net) ?? 0n))) {
      scope.drive(net, low, registerFor(scope, net, low, width, []), place);
    }
  }
}

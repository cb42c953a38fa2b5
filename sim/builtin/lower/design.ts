/** Flattens a netlist and all below it into one machine. */
import type { Net, Netlist } from '../elaborate/netlist.js';
import { constant, netValue } from '../elaborate/values.js';
import { ActionCollector } from './actions.js';
import { Bits } from './bits.js';
import { Graph } from './graph.js';
import { Instance, type Flattening } from './instance.js';
import type { Input, Machine, Probe, WaveScope } from './machine.js';
import { lowerValue } from './values.js';
import { WireReader } from './wires.js';

export function lowerDesign(netlist: Netlist, withWaves: boolean): Machine {
  const graph = new Graph();
  const design: Flattening = { graph, reader: new WireReader(graph), cells: new Map(), stores: new Map() };
  const top = new Instance(design, { name: netlist.name, netlist, connections: new Map() });
  const collector = new ActionCollector(design);

  const inputs = netlist.ports
    .filter(({ direction }) => direction === 'input')
    .map(({ name, net }) => feedInput(top, name, net));
  const outputs = new Map<string, Probe>();
  for (const { name, direction, net } of netlist.ports) {
    if (direction === 'output') outputs.set(name, collector.addProbe(top.path, lowerValue(netValue(net), top)));
  }
  for (const instance of top.descendants()) {
    for (const display of instance.netlist.displays) collector.addDisplay(instance, display);
  }
  const waves = withWaves ? probeAll(top, collector, new Map()) : undefined;
  collector.complete();

  const { actions, cells, stores } = collector;
  return {
    graph,

    inputs,
    outputs,
    actions,
    cells,
    stores: [...stores],
    waves,
  };
}

function feedInput(top: Instance, name: string, net: Net): Input {
  const { graph } = top;
  const bits = Bits.fromWords(graph, net.width, (_, width) => graph.cell({ name, initial: 0n }, width));
  const driver = { net, low: 0, value: constant(0n, net.width), place: { file: name, line: 0 } };
  top.wires[net.index].push({ driver, site: top, visited: true, bits });
  return { name, width: net.width, cells: bits.words() };
}

/** Signals that are the same bits share one probe. */
function probeAll(instance: Instance, collector: ActionCollector, probes: Map<string, Probe>): WaveScope {
  const signals = instance.netlist.nets.flatMap((net) => {
    if (!net.name) return [];
    const bits = lowerValue(netValue(net), instance);
    const key = [net.width, ...bits.words().map(({ id }) => id)].join();
    if (!probes.has(key)) probes.set(key, collector.addProbe(instance.path, bits));
    const range = net.width > 1 ? ` [${net.bounds!.left}:${net.bounds!.right}]` : '';
    return [{ name: net.name + range, probe: probes.get(key)! }];
  });
  return {
    name: instance.name,
    signals,
    children: instance.children.map((child) => probeAll(child, collector, probes)),
  };
}

import type { Child, Memory, Netlist, Register } from '../elaborate/netlist.js';
import { less } from './arithmetic.js';
import { Bits } from './bits.js';
import { WORD, type Graph, type Node, type Store } from './graph.js';
import { lowerValue, type Leaf } from './values.js';
import type { Site, Wire, WireReader } from './wires.js';
import * as word from './words.js';

/** What the instances of one design share. */
export interface Flattening {
  readonly graph: Graph;
  readonly reader: WireReader;
  /** Where each cell and store comes from, so that its logic can be lowered once something turns out to read it. */
  readonly cells: Map<Node, { instance: Instance; register: Register; index: number }>;
  readonly stores: Map<Store, { instance: Instance; memory: Memory }>;
}

/** A netlist at one place in the hierarchy. */
export class Instance implements Site {
  readonly graph: Graph;
  readonly path: string;
  readonly wires: Wire[];
  readonly children: Instance[];
  private readonly registers = new Map<Register, Bits>();
  private readonly stores = new Map<Memory, Store>();
  readonly name: string;
  readonly netlist: Netlist;

  constructor(
    private readonly design: Flattening,
    { name, netlist, connections }: Child,
    parent?: Instance,
  ) {
    this.graph = design.graph;
    this.name = name;
    this.netlist = netlist;
    this.path = parent ? `${parent.path}.${name}` : name;
    this.wires = netlist.nets.map(() => []);
    for (const [port, outer] of connections) this.wires[port.index] = parent!.wires[outer.index];
    for (const driver of netlist.drivers) this.wires[driver.net.index].push({ driver, site: this });
    for (const wire of this.wires) if (wire.length > 1) wire.sort((a, b) => a.driver.low - b.driver.low);
    this.children = netlist.children.map((child) => new Instance(design, child, this));
  }

  /** This instance and all below it, parents first. */
  descendants(): Instance[] {
    return [this, ...this.children.flatMap((child) => child.descendants())];
  }

  leaf(value: Leaf, low: number, width: number): Bits {
    if (value.kind === 'net') return this.design.reader.read(this.wires[value.net.index], value.low + low, width);
    if (value.kind === 'register') return this.registerBits(value.register).slice(low, width);
    return this.readMemory(value.memory, lowerValue(value.address, this)).slice(low, width);
  }

  private registerBits(register: Register): Bits {
    const { graph } = this;
    const { name, width, next, initial } = register;
    if (!next && initial !== undefined) return Bits.constant(graph, initial, width);
    if (!this.registers.has(register)) {
      const bits = Bits.fromWords(graph, width, (index, wordWidth) => {
        const start = initial === undefined ? undefined : BigInt.asUintN(WORD, initial >> BigInt(index * WORD));
        const cell = graph.cell({ name: `${this.path}.${name}.${index}`, initial: start }, wordWidth);
        this.design.cells.set(cell, { instance: this, register, index });
        return cell;
      });
      this.registers.set(register, bits);
    }
    return this.registers.get(register)!;
  }

  private readMemory(memory: Memory, address: Bits): Bits {
    const { graph } = this;
    if (!this.stores.has(memory)) {
      const store = { ...memory, name: `${this.path}.${memory.name}` };
      this.stores.set(memory, store);
      this.design.stores.set(store, { instance: this, memory });
    }
    const { index, inRange } = entryOf(memory, address);
    const safeIndex = word.choice(graph, inRange, index, graph.zero);
    return Bits.fromWords(graph, memory.width, (part, width) =>
      word.choice(graph, inRange, graph.intern('read', width, [safeIndex], part, this.stores.get(memory)), graph.zero),
    );
  }
}

export function entryOf({ depth }: Memory, address: Bits): { index: Node; inRange: Node } {
  const width = Math.max(address.width, 32);
  const inRange = less(address.slice(0, width), Bits.constant(address.graph, BigInt(depth), width));
  return { index: address.slice(0, (depth - 1).toString(2).length).toWord(), inRange };
}

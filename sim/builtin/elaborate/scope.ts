import { VerilogError, type Place } from '../read/source.js';
import type { Bounds, Memory, Net, Netlist } from './netlist.js';
import { netValue, type Value } from './values.js';

export interface Constant {
  readonly value: bigint;
  readonly width: number;
  readonly signed: boolean;
}

export type Named = { readonly signed: boolean; readonly bounds: Bounds } & (
  | { kind: 'parameter'; value: Value }
  | { kind: 'net'; net: Net; isVariable: boolean; isInput: boolean }
  | { kind: 'memory'; memory: Memory; words: Bounds }
);

export const widthOf = ({ left, right }: Bounds): number => Math.abs(left - right) + 1;

/** The names of one module, and the netlist that is being made of it. */
export class Scope {
  readonly names = new Map<string, Named>();
  readonly initialValues = new Map<Net, bigint>();
  readonly netlist: Netlist;
  /** What reading a net gives. A procedure replaces this, so that it sees its own blocking assignments. */
  read: (net: Net) => Value = netValue;

  constructor(name: string) {
    this.netlist = { name, ports: [], nets: [], drivers: [], displays: [], children: [] };
  }

  lookUp(name: string, place: Place): Named {
    const named = this.names.get(name);
    if (!named) throw new VerilogError(place, `${name} is not declared`);
    return named;
  }

  addNet(width: number, name?: string, bounds?: Bounds): Net {
    const net = { index: this.netlist.nets.length, width, name, bounds };
    this.netlist.nets.push(net);
    return net;
  }

  drive(net: Net, low: number, value: Value, place: Place): void {
    this.netlist.drivers.push({ net, low, value, place });
  }

  /** Puts a value on a net of its own, so that using it twice does not compute it twice. */
  share(value: Value, place: Place): Value {
    if (value.kind === 'net' || value.kind === 'constant') return value;
    const net = this.addNet(value.width);
    this.drive(net, 0, value, place);
    return netValue(net);
  }
}

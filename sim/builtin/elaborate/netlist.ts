/** A module once its parameters, widths and procedures are resolved. All its instances share one. */
import type { Place } from '../read/source.js';
import type { Value } from './values.js';

/** A declared `[left:right]`. */
export interface Bounds {
  readonly left: number;
  readonly right: number;
}

export interface Net {
  /** Its position in `Netlist.nets`. */
  readonly index: number;
  readonly width: number;
  /** Absent on the nets that elaboration makes up. */
  readonly name?: string;
  readonly bounds?: Bounds;
}

export interface Port {
  readonly name: string;
  readonly direction: 'input' | 'output';
  readonly net: Net;
  readonly signed: boolean;
}

/** Gives the bits of `net` from `low` up their value, at all times. */
export interface Driver {
  readonly net: Net;
  readonly low: number;
  readonly value: Value;
  readonly place: Place;
}

/** Fires when `level` rises. A reset also fires if it is high from the start. */
export interface Trigger {
  readonly level: Value;
  readonly isReset: boolean;
}

/** Takes `next` when a trigger fires or, as a latch, with none, at all times. */
export interface Register {
  readonly name: string;
  readonly width: number;
  readonly triggers: readonly Trigger[];
  readonly next?: Value;
  readonly initial?: bigint;
}

export interface Memory {
  readonly name: string;
  readonly width: number;
  readonly depth: number;
  readonly initial: Map<number, bigint>;
  /** In program order: of two writes to one bit, the later wins. */
  readonly writes: MemoryWrite[];
}

export interface Effect {
  readonly triggers: readonly Trigger[];
  readonly enable: Value;
}

export interface MemoryWrite extends Effect {
  readonly address: Value;
  readonly data: Value;
  readonly mask: Value;
}

/** How one value is printed. Without `columns` it takes as many as its largest value would. */
export interface Field {
  readonly letter: string;
  readonly columns?: number;
  readonly zeroFilled: boolean;
  readonly width: number;
  readonly signed: boolean;
}

export interface Display extends Effect {
  /** `null` stands for the instance's name. Each field takes the next of `values`. */
  readonly format: readonly (string | Field | null)[];
  readonly values: readonly Value[];
}

export interface Child {
  readonly name: string;
  readonly netlist: Netlist;
  /** The parent's net that each connected port is. */
  readonly connections: ReadonlyMap<Net, Net>;
}

export interface Netlist {
  readonly name: string;
  readonly ports: Port[];
  readonly nets: Net[];
  readonly drivers: Driver[];
  readonly displays: Display[];
  readonly children: Child[];
}

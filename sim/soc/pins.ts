/** The face that an accelerator shows its SoC, as the names of its Verilog pins. */

import type { MemoryName } from '../trace/trace.js';

/** The register port: single 32-bit accesses at a word address. Answers last one cycle and cannot be held off. */
export interface CsbPins {
  readonly valid: string;
  readonly ready: string;
  readonly address: string;
  readonly writeData: string;
  readonly write: string;
  readonly nonPosted: string;
  readonly readValid: string;
  readonly readData: string;
  readonly writeComplete: string;
}

/** An AXI master. The widths of its data, addresses and ids are read from the Verilog. */
export interface AxiPins {
  /** What precedes `_aw_awvalid`, `_awvalid` or `_aw_valid`, and likewise each other pin. */
  readonly prefix: string;
  /** In beats. A longer burst is a protocol failure. */
  readonly longestBurst: number;
  /** The read latency, in cycles, that the design is built to cover. Runs with stalls go up to it. */
  readonly latency: number;
}

export interface SocPins {
  /** The memories and the interrupt are on `core`. The register port is on `host`, if it has a clock of its own. */
  readonly clocks: { readonly core: string; readonly host?: string };
  readonly reset: { readonly pin: string; readonly activeLow: boolean };
  /**
   * Test and power inputs, with their values in normal use. The bench holds them there, and so does a wrapper on target
   * `generic`. An input that is named nowhere is held at 0 by the bench, and brought out by a wrapper.
   */
  readonly tieOffs?: Readonly<Record<string, number>>;
  /** While the input `mode` is high, the active-low input `pin` takes the place of every synchronised reset. */
  readonly testReset?: { readonly mode: string; readonly pin: string };
  readonly csb: CsbPins;
  readonly memories: Readonly<Partial<Record<MemoryName, AxiPins>>>;
  /** A level, active high. */
  readonly interrupt: string;
}

/** A wrapper has a standard bus in place of CSB. Its pins are `prefix`, an underscore and the standard's names. */
export interface WrapperPins extends Omit<SocPins, 'csb'> {
  readonly registerBus: { readonly kind: 'apb' | 'axi4-lite'; readonly prefix: string };
}

export type BenchPins = SocPins | WrapperPins;

/** What `burin synth` can be asked for, and what it answers. */

import type { Target } from '../../sim/unit.js';

export const FLOWS = ['generic', 'xilinx', 'ice40', 'ecp5', 'asic'] as const;
export type Flow = (typeof FLOWS)[number];

export const YOSYS_CHOICES = ['auto', 'native', 'embedded'] as const;
export type YosysChoice = (typeof YOSYS_CHOICES)[number];

export interface SynthesisOptions {
  /** By default `asic` with a Liberty file, and `generic` without. */
  readonly flow?: Flow;
  readonly liberty?: string;
  readonly target?: Target;
  /** As for `gen`. */
  readonly macros?: string;
  readonly yosys?: YosysChoice;
  /** A module's name or an instance's path, to synthesise in place of the top. */
  readonly module?: string;
  /** How many levels of instances make an engine's name, not counting partitions. By default 1. */
  readonly depth?: number;
  /** Synthesises each module once and by itself, which is quicker and gives more cells. */
  readonly keepHierarchy?: boolean;
  /** Where to write the gates, as a folder that `burin sim --rtl` takes. */
  readonly netlist?: string;
  /** Places and routes for an iCE40, given as `hx8k` or `hx8k:ct256`. True stands for the latter. */
  readonly route?: string | boolean;
  /** Keeps the script, the sources and the logs in this folder. */
  readonly keep?: string;
  readonly onProgress?: (message: string) => void;
}

export interface Usage {
  cells: number;
  flipFlops: number;
  latches: number;
  ramBits: number;
  /** In the Liberty file's unit, which is usually square micrometres. RAMs are not part of it. */
  area?: number;
  luts?: number;
  dsps?: number;
  /** Of 36 Kib on `xilinx`, 18 Kib on `ecp5` and 4 Kib on `ice40`. */
  blockRams?: number;
  ultraRams?: number;
  /** Cells that keep a small memory or a shift register in LUTs. */
  lutRams?: number;
}

export interface CriticalPath {
  /** Through logic alone: without wires, RAMs or the flip-flops at its ends. */
  readonly delayNs: number;
  /** A register, a RAM or a port, by its path in the Verilog. */
  readonly from: string;
  readonly to: string;
  /** The library's cells along it. */
  readonly gates: readonly string[];
}

export interface Routing {
  readonly device: string;
  readonly logicCells: number;
  /** The highest rate of each clock. */
  readonly clocksMhz: Readonly<Record<string, number>>;
}

export interface SynthesisResult extends Readonly<Usage> {
  readonly name: string;
  readonly top: string;
  readonly flow: Flow;
  readonly target: Target;
  /** Which one ran, and its version. */
  readonly yosys: string;
  readonly seconds: number;
  readonly engines: readonly ({ readonly name: string } & Readonly<Usage>)[];
  readonly criticalPath?: CriticalPath;
  readonly routing?: Routing;
}

/** A tool ran, and could not do the work. */
export class SynthesisFailure extends Error {}

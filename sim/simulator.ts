/** The one interface behind which the built-in simulator, Verilator and Icarus sit. */

/** Verilog on disk. `files` are absolute paths. */
export interface VerilogDesign {
  readonly top: string;
  readonly files: readonly string[];
  /** The inputs that `step` drives. Clock `i` of this list is bit `i` of its mask. */
  readonly clocks: readonly string[];
}

/** A port of the top module. It takes `ceil(width / 32)` words of `Simulation.words` from `offset`, lowest first. */
export interface Pin {
  readonly name: string;
  readonly direction: 'input' | 'output';
  readonly width: number;
  readonly offset: number;
}

export interface BuildOptions {
  /** Build so that a run can write a waveform. */
  readonly waves?: boolean;
}

export interface RunOptions {
  /** Write a VCD file here. */
  readonly waveFile?: string;
  /** Start every register and memory at a value drawn from this seed, not at 0. Icarus always starts them at X. */
  readonly randomSeed?: number;
}

/**
 * A running design. Pins live in memory that both sides share, and `step` runs through quiet cycles by itself, so a
 * bench crosses into the simulator once for each cycle in which something happens, and never once for each pin.
 */
export interface Simulation {
  readonly pins: ReadonlyMap<string, Pin>;
  /** The bench writes inputs here, with their spare high bits 0, and reads outputs as they were last sampled. */
  readonly words: Uint32Array;
  /** Laid out like `words`. A 1 in an output's bit makes `step` stop when it samples that bit high. */
  readonly wake: Uint32Array;
  /** Laid out like `words`, with a 1 for each output bit that was X or Z. Absent on two-state simulators. */
  readonly unknown?: Uint32Array;

  /** Lowers the clocks, applies the inputs, lets the logic settle (asynchronous resets too) and samples the outputs. */
  settle(): void;

  /**
   * Runs up to `limit` cycles and returns how many it ran. A cycle is `settle()`, then a rising edge on the clocks in
   * the mask, so afterwards `words` holds what the flip-flops saw at the last edge. It stops after a cycle that sampled
   * a `wake` bit high or printed a line. Each cycle moves the waveform's time on by `nanoseconds`, an even number.
   */
  step(clocks: number, limit: number, nanoseconds: number): number;

  /** The lines that `$display` has printed since the last call. Cheap when there are none. */
  takeMessages(): readonly string[];

  close(): void;
}

/** A compiled design, which can be started any number of times. */
export interface SimulatorBuild {
  start(options?: RunOptions): Simulation;
}

/** Builds are cached by content. The macro `BURIN_COVER` is defined, and `SYNTHESIS` is not. */
export type Simulator = (design: VerilogDesign, options?: BuildOptions) => Promise<SimulatorBuild>;

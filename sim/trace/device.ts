import type { RegisterMap } from '../../dsl/layout/index.js';
import type { SparseMemory } from './memory.js';
import type { MemoryName } from './trace.js';

export type Memories = Readonly<Record<MemoryName, SparseMemory>>;

/** What a host must know to program an accelerator. */
export interface ProgrammingModel {
  readonly registers: RegisterMap;
  readonly interrupts: {
    /** The register, as `BLOCK.REGISTER`, whose bits latch interrupts and clear on writing 1. */
    readonly status: string;
    readonly bits: Readonly<Record<string, number>>;
  };
  /** A 1 written to a register of this name, in any block, starts work. Cycles count from the first such write. */
  readonly enableRegister: string;
  /** Other registers that do so, as `BLOCK.REGISTER`. */
  readonly launchRegisters?: readonly string[];
  /** A register that reads 1 some time after reset, and the enable that must not come before that. */
  readonly readiness?: { readonly flag: string; readonly neededBy: string };
}

/** The golden model of an accelerator, as its host sees it. It knows nothing of time. Addresses count bytes. */
export interface DeviceModel {
  write(address: number, value: number): void;
  read(address: number): number;
  /** The level of the interrupt pin. */
  readonly interrupt: boolean;
  /**
   * Finishes one piece of enabled work, or returns false if none can run. A player calls it only while it waits or
   * polls. Wrong programming throws an `InputError` that names the registers and the rule.
   */
  advance(): boolean;
  /** Why nothing can run, such as a neighbour that was never enabled. */
  describeStall(): string;
  /** The layer and the element that were last written to this byte, as in `layer 2 (SDP), x 3, y 0, channel 17`. */
  describeOutput(memory: MemoryName, address: bigint): string | undefined;
}

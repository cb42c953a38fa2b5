/** A trace: what a host does to an accelerator, and what it then expects. It plays from top to bottom. */

export type MemoryName = 'primary' | 'secondary';

export interface MemoryRange {
  readonly memory: MemoryName;
  readonly address: bigint;
  readonly size: number;
}

/** Registers are named `BLOCK.REGISTER` as in the unit's register map, and interrupts as in its `interrupts.bits`. */
export type Action =
  | { readonly kind: 'clear'; readonly range: MemoryRange }
  | { readonly kind: 'load'; readonly memory: MemoryName; readonly address: bigint; readonly bytes: Uint8Array }
  | { readonly kind: 'write'; readonly register: string; readonly value: number }
  | { readonly kind: 'read'; readonly register: string }
  | { readonly kind: 'poll'; readonly register: string; readonly value: number }
  /** Waits for the next such interrupt that no earlier command has taken, and clears its status bit. */
  | { readonly kind: 'await'; readonly interrupt: string }
  | { readonly kind: 'checkCrc'; readonly range: MemoryRange; readonly crc: number };

/** `place` is the `file:line` that a command came from, where it has one. */
export type Command = Action & { readonly place?: string };

export interface Trace {
  readonly name: string;
  readonly commands: readonly Command[];
}

/** A trace: what a host does to an accelerator, and what it then expects. It plays from top to bottom. */

import type { PlayOptions } from './options.js';

export type MemoryName = 'primary' | 'secondary';

export interface MemoryRange {
  readonly memory: MemoryName;
  readonly address: bigint;
  readonly size: number;
}

interface Bytes {
  readonly memory: MemoryName;
  readonly address: bigint;
  readonly bytes: Uint8Array;
}

export const ANY_INTERRUPT = 'of any kind';
export const PIN_EVENTS = ['high', 'low', 'posedge', 'negedge'] as const;

/**
 * Registers are named `BLOCK.REGISTER` as in the unit's register map, or by a byte address such as `0x1000`.
 * Interrupts are named as in its `interrupts.bits`.
 */
export type Action =
  | { readonly kind: 'clear'; readonly range: MemoryRange }
  | ({ readonly kind: 'load' } & Bytes)
  | { readonly kind: 'write'; readonly register: string; readonly value: number; readonly nonPosted?: true }
  | { readonly kind: 'read'; readonly register: string }
  | { readonly kind: 'poll'; readonly register: string; readonly value: number; readonly mask?: number }
  /** These two are polls that give up, and do not count towards a trace's cycles. */
  | { readonly kind: 'expect'; readonly register: string; readonly value: number; readonly mask: number }
  | ({ readonly kind: 'expectMemory'; readonly mask: Uint8Array } & Bytes)
  /** Waits for the interrupt pin, and clears nothing. An edge that a write just before it caused counts. */
  | { readonly kind: 'awaitPin'; readonly event: (typeof PIN_EVENTS)[number] }
  | ({ readonly kind: 'compare'; readonly file: string } & Bytes)
  /** Waits for the next such interrupt that no earlier command has taken, and clears its status bit. */
  | { readonly kind: 'await'; readonly interrupt: string }
  | { readonly kind: 'checkCrc'; readonly range: MemoryRange; readonly crc: number };

/** `place` is the `file:line` that a command came from, where it has one. */
export type Command = Action & { readonly place?: string };

export type CommandOf<Kind extends Action['kind']> = Extract<Command, { kind: Kind }>;

export interface Trace {
  readonly name: string;
  readonly commands: readonly Command[];
  /** What the trace asks of its player. */
  readonly options?: PlayOptions;
}

/** The levels that the interrupt pin must take in turn. `wasHigh` is the level from which an edge counts. */
export function levelsFor({ event }: CommandOf<'awaitPin'>, wasHigh: boolean): boolean[] {
  const level = event === 'high' || event === 'posedge';
  return event.endsWith('edge') && wasHigh === level ? [!level, level] : [level];
}

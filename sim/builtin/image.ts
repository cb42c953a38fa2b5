/** What the runtime must know of a compiled design, beside its code. It is plain data, and is cached as JSON. */
import type { Pin } from '../simulator.js';
import type { Field } from './elaborate/netlist.js';

/** The functions that compiled code imports, by their index. */
export const HOST_FUNCTIONS = ['print', 'unstable'] as const;

export interface Program {
  readonly memory: WebAssembly.Memory;
  /** Returns a value that is not 0 if it sampled a `wake` bit high. */
  settle(): number;
  rise(clocks: number): void;
  /** Brings every probe up to date. */
  refresh(): void;
  step(clocks: number, limit: number): number;
}

/** `count` values of `width` bits, `stride` bytes apart, that may start at random. `salt` stands for their name. */
export type Uninitialized = [address: number, width: number, count: number, stride: number, salt: number];

export interface Message {
  readonly format: readonly (string | Field)[];
  /** Of the 64-bit words of its fields, in order. */
  readonly addresses: readonly number[];
}

export interface WaveTree {
  readonly name: string;
  readonly signals: readonly [name: string, address: number, width: number][];
  readonly children: readonly WaveTree[];
}

export interface Image {
  readonly top: string;
  readonly pins: readonly Pin[];
  readonly pinWords: number;
  readonly addresses: { readonly words: number; readonly wake: number; readonly stopped: number };
  readonly uninitialized: readonly Uninitialized[];
  /** Pairs of an address and the 32-bit word that starts there. */
  readonly initial: readonly number[];
  readonly messages: Readonly<Record<number, Message>>;
  readonly waves?: WaveTree;
}

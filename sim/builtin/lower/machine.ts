/** The flattened design: pure logic, and the actions through which it changes anything. */
import type { Field } from '../elaborate/netlist.js';
import type { Graph, Node, Store } from './graph.js';

/** The indices of the triggers on which some actions take effect. One object stands for each set. */
export type Domain = readonly number[];

/** Each action stages its `values` while `enable` is 1. Those with a domain then wait for one of its triggers. */
export type Action = { readonly owner: string; readonly enable: Node; readonly values: Node[] } & (
  | { kind: 'register'; domain: Domain; cells: Node[] }
  /** Its values are an index, then data and a mask for each of `words` of that entry. */
  | { kind: 'write'; domain: Domain; order: number; store: Store; words: number[] }
  | { kind: 'print'; domain: Domain; order: number; format: (string | Field)[] }
  | { kind: 'latch'; cell: Node }
  | { kind: 'trigger'; index: number; isReset: boolean }
  /** Shows a value to the host: an output, or a signal of a waveform. */
  | { kind: 'probe'; probe: Probe }
);
export type ActionOf<Kind> = Extract<Action, { kind: Kind }>;
export type ClockedAction = Extract<Action, { domain: Domain }>;

/** Triggers and latches must follow every change at once. All other logic can wait until its result is needed. */
export const isUrgent = (action: Action): boolean => action.kind === 'trigger' || action.kind === 'latch';

export interface Probe {
  readonly width: number;
}

export interface Input {
  readonly name: string;
  readonly width: number;
  readonly cells: readonly Node[];
}

export interface WaveScope {
  readonly name: string;
  readonly signals: readonly { name: string; probe: Probe }[];
  readonly children: readonly WaveScope[];
}

export interface Machine {
  readonly graph: Graph;
  readonly inputs: readonly Input[];
  readonly outputs: ReadonlyMap<string, Probe>;
  readonly actions: readonly Action[];
  /** The cells and stores that something reads. */
  readonly cells: readonly Node[];
  readonly stores: readonly Store[];
  readonly waves?: WaveScope;
}

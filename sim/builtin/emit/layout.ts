/** Where everything lives in the simulation's memory. All addresses count bytes. */
import { InputError } from '../../../dsl/layout/index.js';
import { totalWords } from '../../pins.js';
import type { Pin } from '../../simulator.js';
import { WORD, type Node, type Store } from '../lower/graph.js';
import type { Action, ClockedAction, Domain, Machine, Probe } from '../lower/machine.js';
import type { Schedule } from '../schedule/schedule.js';

const MOST_BYTES = 2 ** 31 - 2 ** 16;

export const wordsFor = (width: number): number => Math.ceil(width / 32);

/** A value of up to 32 bits takes 4 bytes, and any other a whole number of 64-bit words. */
export const bytesFor = (width: number): number => (width <= 32 ? 4 : 8 * Math.ceil(width / WORD));

/** The width of the place in which an action stages each of its values. */
export function stagedWidths(action: Action): number[] {
  if (action.kind === 'register') return action.cells.map(({ width }) => width);
  if (action.kind === 'write') return action.values.map((_, index) => (index === 0 ? 32 : action.store.width));
  return action.values.map(() => WORD);
}

export class Layout {
  size = 0;
  readonly pinWords: number;
  /** `Simulation.words` and `Simulation.wake`. */
  readonly words: number;
  readonly wake: number;
  /** A word for each batch. */
  readonly flags: number;
  /** A byte for each trigger, padded to 8; a word that says whether any is set; a word that ends a step. */
  readonly fired: { address: number; bytes: number };
  readonly anyFired = this.allocate(4);
  readonly stopped = this.allocate(4);
  /** Cells, stores, the nodes that cross between blocks, and probes. */
  readonly addresses = new Map<Node | Store | Probe, number>();
  /** For each trigger, the level that it had last. */
  readonly levels = new Map<Action, number>();
  readonly staged = new Map<Action, number[]>();
  /** A byte for each clocked action, which says that it has something staged. A domain's are consecutive. */
  readonly pending = new Map<Action, number>();
  readonly domains = new Map<Domain, ClockedAction[]>();

  constructor(
    machine: Machine,
    { batches, readers }: Schedule,
    readonly pins: readonly Pin[],
  ) {
    this.pinWords = totalWords(pins);
    this.words = this.allocate(4 * this.pinWords + 4);
    this.wake = this.allocate(4 * this.pinWords + 4);
    this.flags = this.allocate(4 * batches.length + 4);
    const blocks = batches.flatMap((batch) => batch.blocks);
    const actions = blocks.flatMap((block) => block.actions);
    const triggerBytes = 8 * Math.ceil(actions.filter(({ kind }) => kind === 'trigger').length / 8);
    this.fired = { address: this.allocate(triggerBytes), bytes: triggerBytes };
    this.placePending(actions);

    for (const cell of machine.cells.toSorted((a, b) => a.id - b.id)) this.place(cell);
    for (const block of blocks) {
      for (const node of block.nodes) if (readers.has(node)) this.place(node);
      for (const action of block.actions) this.placeAction(action);
    }
    for (const store of machine.stores) this.addresses.set(store, this.allocate(store.depth * bytesFor(store.width)));
    if (this.size > MOST_BYTES)
      throw new InputError("the design's memories need over 2 GB, which the built-in simulator cannot hold");
  }

  addressOf(thing: Node | Store | Probe): number {
    return this.addresses.get(thing)!;
  }

  private allocate(bytes: number): number {
    const address = bytes > 4 ? Math.ceil(this.size / 8) * 8 : this.size;
    this.size = address + 4 * Math.ceil(bytes / 4);
    return address;
  }

  private place(thing: Node | Probe): void {
    this.addresses.set(thing, this.allocate(bytesFor(thing.width)));
  }

  /** Writes and prints take effect in the order of the source, whichever blocks stage them. */
  private placePending(actions: readonly Action[]): void {
    const rank = (action: Action): number => ('order' in action ? action.order : -1);
    for (const action of actions.toSorted((a, b) => rank(a) - rank(b))) {
      if (!('domain' in action)) continue;
      if (!this.domains.has(action.domain)) this.domains.set(action.domain, []);
      this.domains.get(action.domain)!.push(action);
    }
    for (const members of this.domains.values()) {
      const first = this.allocate(8 * Math.ceil(members.length / 8));
      members.forEach((action, index) => this.pending.set(action, first + index));
    }
  }

  private placeAction(action: Action): void {
    if (action.kind === 'trigger') this.levels.set(action, this.allocate(4));
    else if (action.kind === 'probe') this.place(action.probe);
    else if (action.kind !== 'latch')
      this.staged.set(
        action,
        stagedWidths(action).map((width) => this.allocate(bytesFor(Math.min(width, WORD)))),
      );
  }
}

import type { Node, Store } from '../lower/graph.js';
import type { Machine } from '../lower/machine.js';
import { inputsOf, partition, type Block } from './blocks.js';
import { mergeBlocks } from './merge.js';

/** Consecutive blocks that share one function, and one word of flags that say which of them are out of date. */
export interface Batch {
  readonly blocks: Block[];
  readonly urgent: boolean;
}

/** Some blocks, as a mask for each batch that holds any. */
export type Readers = ReadonlyMap<number, number>;

export interface Schedule {
  readonly batches: readonly Batch[];
  /** Who must be woken when a cell, a store or a node changes. A node that only its own block reads is absent. */
  readonly readers: ReadonlyMap<Node | Store, Readers>;
}

const FLAGS_IN_WORD = 32;
const LARGEST_BATCH = 600;

export function schedule(machine: Machine): Schedule {
  const batches: Batch[] = [];
  const readers = new Map<Node | Store, Map<number, number>>();
  let size = 0;
  for (const block of mergeBlocks(partition(machine))) {
    let batch = batches.at(-1);
    size += block.nodes.length;
    if (batch?.urgent !== block.urgent || batch.blocks.length === FLAGS_IN_WORD || size > LARGEST_BATCH) {
      batches.push((batch = { blocks: [], urgent: block.urgent }));
      size = block.nodes.length;
    }
    const [index, flag] = [batches.length - 1, 1 << (batch.blocks.push(block) - 1)];
    for (const input of inputsOf(block)) {
      const masks = readers.get(input) ?? new Map<number, number>();
      readers.set(input, masks.set(index, (masks.get(index) ?? 0) | flag));
    }
  }
  return { batches, readers };
}

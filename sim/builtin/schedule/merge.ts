/** Merges blocks that wake together anyway, which saves their flags and the change detection between them. */
import type { Node, Store } from '../lower/graph.js';
import type { Action } from '../lower/machine.js';
import { inputsOf, LARGEST_BLOCK, type Block } from './blocks.js';

/** Up to this size, evaluating a block needlessly costs about as much as deciding not to. */
const SMALL_BLOCK = 12;

const sizeOf = ({ nodes, actions }: Block): number =>
  actions.reduce((sum, { values }) => sum + 1 + values.length, nodes.length);

export function mergeBlocks(blocks: readonly Block[]): Block[] {
  const merged: Block[] = [];
  /** What each merged block wakes on: earlier blocks by their position, and all else by a negative number. */
  const causes: Set<number>[] = [];
  const causeOf = new Map<Node | Store, number>();
  const byCauses = new Map<string, number>();
  let sources = 0;
  const cellsOf = (action: Action): Node[] => (action.kind === 'register' ? action.cells : []);
  for (const action of blocks.flatMap(({ actions }) => actions)) {
    sources--;
    for (const cell of cellsOf(action)) causeOf.set(cell, sources);
  }

  for (const block of blocks) {
    const wakers = new Set<number>();
    for (const input of inputsOf(block)) wakers.add(causeOf.get(input) ?? causeOf.set(input, --sources).get(input)!);
    const sorted = [...wakers].sort((a, b) => b - a);
    const key = sorted.join();
    const fits = (host: number | undefined): host is number =>
      host !== undefined &&
      host >= 0 &&
      merged[host].urgent === block.urgent &&
      sizeOf(merged[host]) + sizeOf(block) <= LARGEST_BLOCK;
    const [latest] = sorted;
    const followsLatest = (): boolean =>
      sizeOf(block) <= SMALL_BLOCK && sorted.every((cause) => cause === latest || causes[latest].has(cause));

    let host = byCauses.get(key);
    if (!fits(host)) host = fits(latest) && followsLatest() ? latest : undefined;
    if (host === undefined) {
      host = merged.push({ nodes: [], actions: [], urgent: block.urgent }) - 1;
      causes.push(wakers);
      byCauses.set(key, host);
    }
    merged[host].nodes.push(...block.nodes);
    merged[host].actions.push(...block.actions);
    for (const node of block.nodes) causeOf.set(node, host);
  }
  for (const { nodes } of merged) nodes.sort((a, b) => a.id - b.id);
  return merged;
}

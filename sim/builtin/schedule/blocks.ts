/** Cuts the graph into blocks, each of which is evaluated only when something that it reads has changed. */
import type { Node, Store } from '../lower/graph.js';
import { isUrgent, type Action, type Machine } from '../lower/machine.js';
import { groupActions } from './groups.js';

export interface Block {
  /** In order of evaluation. Views, constants and cells belong to no block. */
  nodes: Node[];
  actions: Action[];
  /** Whether a trigger or a latch depends on it. */
  readonly urgent: boolean;
}

/** Bounds the functions that V8 has to optimise, and the work that one change can cause. */
export const LARGEST_BLOCK = 400;

export const rootsOf = (action: Action): Node[] => [action.enable, ...action.values];

const isComputed = (node: Node): boolean => !node.isConstant && !node.cell;

/** The cells, stores and other blocks' nodes that a block reads. */
export function inputsOf(block: Block): Set<Node | Store> {
  const inputs = new Set<Node | Store>();
  const note = (operand: Node): unknown => operand.isConstant || inputs.add(operand.base);
  for (const action of block.actions) rootsOf(action).forEach(note);
  for (const node of block.nodes) {
    node.operands.forEach(note);
    if (node.store) inputs.add(node.store);
  }
  for (const node of block.nodes) inputs.delete(node);
  return inputs;
}

/** The blocks in an order in which each follows those that it reads, with all urgent ones first. */
export function partition({ graph, actions }: Machine): Block[] {
  const urgent = new Uint8Array(graph.nodes.length);
  for (const action of actions) if (isUrgent(action)) for (const root of rootsOf(action)) urgent[root.base.id] = 1;
  const backwards = graph.nodes.toReversed();
  for (const node of backwards) if (urgent[node.id]) for (const operand of node.operands) urgent[operand.base.id] = 1;

  const groups = groupActions(actions);
  const grower = new BlockGrower(graph.nodes.length);
  for (const phase of [false, true]) {
    for (const group of groups) if (isUrgent(group[0]) === phase) grower.addRoots(group, phase);
    for (const node of backwards) if (Boolean(urgent[node.id]) === phase) grower.place(node, phase);
  }
  for (const block of grower.blocks) block.nodes.reverse();
  return grower.blocks.reverse();
}

/**
 * Places users before their operands. A block only ever feeds blocks that were made before it, so they form no cycle.
 * A node that one block uses joins it; nodes that the same several blocks use get a block together.
 */
class BlockGrower {
  readonly blocks: Block[] = [];
  /** For each node, the blocks that use it. */
  private readonly users: (Set<number> | number | undefined)[];
  /** For each block, the blocks that it feeds. */
  private readonly fed: Set<number>[] = [];
  private readonly byUsers = new Map<string, number>();

  constructor(nodeCount: number) {
    this.users = new Array<undefined>(nodeCount).fill(undefined);
  }

  addRoots(actions: Action[], urgent: boolean): void {
    const block = this.open(urgent, []);
    this.blocks[block].actions = actions;
    for (const action of actions) for (const root of rootsOf(action)) this.use(root, block);
  }

  place(node: Node, urgent: boolean): void {
    const users = this.users[node.id];
    if (users === undefined) return;
    const block = this.blockFor(typeof users === 'number' ? [users] : [...users].sort((a, b) => b - a), urgent);
    this.blocks[block].nodes.push(node);
    for (const operand of node.operands) this.use(operand, block);
  }

  private blockFor(users: number[], urgent: boolean): number {
    const takes = (block: number): boolean =>
      this.blocks[block].urgent === urgent && this.blocks[block].nodes.length < LARGEST_BLOCK;
    const [newest] = users;
    if (takes(newest) && users.every((user) => user === newest || this.fed[newest].has(user))) return newest;
    const key = users.join();
    const shared = this.byUsers.get(key);
    if (shared !== undefined && takes(shared)) return shared;
    this.byUsers.set(key, this.blocks.length);
    return this.open(urgent, users);
  }

  private open(urgent: boolean, fed: number[]): number {
    this.fed.push(new Set(fed));
    return this.blocks.push({ nodes: [], actions: [], urgent }) - 1;
  }

  private use({ base }: Node, block: number): void {
    if (!isComputed(base)) return;
    const users = this.users[base.id];
    if (users === undefined || users === block) this.users[base.id] = block;
    else this.users[base.id] = typeof users === 'number' ? new Set([users, block]) : users.add(block);
  }
}

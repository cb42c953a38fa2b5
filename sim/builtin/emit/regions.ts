/** Finds, within a block, the logic that only one arm of a choice or one enabled action needs, so it can be skipped. */
import type { Node } from '../lower/graph.js';
import type { Action } from '../lower/machine.js';
import type { Block } from '../schedule/blocks.js';

export class Region {
  readonly depth: number;
  /** The nodes to keep in locals on entering, last first. One with a single use is computed where it is used. */
  readonly shared: Node[] = [];
  /** How many nodes are skipped with it. */
  weight = 0;

  constructor(readonly parent?: Region) {
    this.depth = parent ? parent.depth + 1 : 0;
  }
}

export interface Regions {
  readonly root: Region;
  readonly guarded: ReadonlyMap<Action, Region>;
  readonly arms: ReadonlyMap<Node, readonly [Region, Region]>;
}

function enclosing(a: Region, b: Region): Region {
  while (a !== b) [a, b] = a.depth > b.depth ? [a.parent!, b] : [a, b.parent!];
  return a;
}

export function findRegions(block: Block, exported: readonly Node[]): Regions {
  const root = new Region();
  const inner: Region[] = [];
  const within = (parent: Region): Region => inner[inner.push(new Region(parent)) - 1];
  const uses = new Map<Node, { region: Region; several: boolean }>();
  const use = ({ base }: Node, region: Region): void => {
    const earlier = uses.get(base);
    uses.set(base, { region: earlier ? enclosing(earlier.region, region) : region, several: earlier !== undefined });
  };

  const guarded = new Map<Action, Region>();
  for (const node of exported) use(node, root);
  for (const action of block.actions) {
    const region = action.enable.isConstant ? root : within(root);
    if (region !== root) guarded.set(action, region);
    use(action.enable, root);
    for (const value of action.values) use(value, region);
  }

  const arms = new Map<Node, [Region, Region]>();
  for (const node of block.nodes.toReversed()) {
    const { region, several } = uses.get(node)!;
    region.weight++;
    if (several) region.shared.push(node);
    const own = node.operation === 'choice' ? ([within(region), within(region)] as [Region, Region]) : undefined;
    if (own) arms.set(node, own);
    node.operands.forEach((operand, index) => use(operand, own?.[index - 1] ?? region));
  }
  for (const region of inner.reverse()) region.parent!.weight += region.weight;
  return { root, guarded, arms };
}

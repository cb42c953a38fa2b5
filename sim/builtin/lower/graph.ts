/** The whole design as one graph of operations on unsigned words of at most 64 bits. Equal nodes are one node. */

export const WORD = 64;

/** A word that lasts from one evaluation to the next: part of a register, a latch or an input. */
export interface Cell {
  readonly name: string;
  /** Absent if it may start at random. */
  readonly initial?: bigint;
}

/** One instance of a memory. */
export interface Store {
  readonly name: string;
  readonly width: number;
  readonly depth: number;
  readonly initial: ReadonlyMap<number, bigint>;
}

export type Operation =
  | 'constant'
  | 'cell'
  /** Word `detail` of the entry of `store` that its operand names. */
  | 'read'
  /** From bit `detail` up. */
  | 'extract'
  /** Of a value of `detail` bits. */
  | 'signExtend'
  | 'add'
  | 'subtract'
  | 'multiply'
  /** The divisor is never 0. */
  | 'divide'
  | 'remainder'
  | 'and'
  | 'or'
  | 'xor'
  /** The amount is under 64. */
  | 'shiftLeft'
  | 'shiftRight'
  | 'equal'
  | 'less'
  | 'parity'
  /** Condition, value if 1, value if 0. */
  | 'choice';

export class Node {
  value = 0n;
  /** Whether anything that can be observed depends on it. */
  isLive = false;
  cell?: Cell;
  store?: Store;
  /** The node that this one is a mere view of: a slice, an extension or an inverse, cheaper to redo than to keep. */
  base: Node = this;
  /** The next node with the same hash. */
  collision?: Node;

  /** Operands have lower ids than their users. All bits above `width` are 0, so any node can stand for a wider one. */
  constructor(
    readonly id: number,
    readonly operation: Operation,
    readonly width: number,
    readonly operands: readonly Node[],
    readonly detail: number,
  ) {}

  get isConstant(): boolean {
    return this.operation === 'constant';
  }

  is(value: bigint): boolean {
    return this.operation === 'constant' && this.value === value;
  }

  /** What this single bit is the inverse of, if it is one. */
  get inverseOf(): Node | undefined {
    return this.operation === 'xor' && this.width === 1 && this.operands[1].is(1n) ? this.operands[0] : undefined;
  }
}

const NO_OPERANDS: readonly Node[] = [];

export class Graph {
  readonly nodes: Node[] = [];
  private readonly byHash = new Map<number, Node>();
  private readonly constants = new Map<bigint, Node>();
  readonly zero = this.constant(0n);
  readonly one = this.constant(1n);

  constant(value: bigint): Node {
    let node = this.constants.get(value);
    if (!node) {
      node = this.add('constant', value.toString(2).length, NO_OPERANDS, 0);
      node.value = value;
      this.constants.set(value, node);
    }
    return node;
  }

  cell(cell: Cell, width: number): Node {
    const node = this.add('cell', width, NO_OPERANDS, 0);
    node.cell = cell;
    return node;
  }

  /** The node for exactly this operation. `words.ts` simplifies first. */
  intern(operation: Operation, width: number, operands: readonly Node[], detail = 0, store?: Store): Node {
    let hash = (operation.charCodeAt(0) << 24) ^ (operation.length << 16) ^ (detail << 8) ^ width;
    for (const operand of operands) hash = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d) + operand.id;
    hash &= 0x3fffffff;
    const first = this.byHash.get(hash);
    for (let node = first; node; node = node.collision) {
      const alike =
        node.operation === operation && node.width === width && node.detail === detail && node.store === store;
      if (alike && node.operands.every((operand, index) => operand === operands[index])) return node;
    }
    const node = this.add(operation, width, operands, detail);
    node.store = store;
    node.collision = first;
    if (operation === 'extract' || operation === 'signExtend' || node.inverseOf) node.base = operands[0].base;
    this.byHash.set(hash, node);
    return node;
  }

  private add(operation: Operation, width: number, operands: readonly Node[], detail: number): Node {
    const node = new Node(this.nodes.length, operation, width, operands, detail);
    this.nodes.push(node);
    return node;
  }
}

export interface FifoSpec {
  readonly width: number;
  readonly depth: number;
}

export interface FifoModel {
  /** Oldest first. */
  readonly items: readonly bigint[];
  isFull(): boolean;
  push(item: bigint): void;
  pop(): bigint | undefined;
}

export function createModel({ width, depth }: FifoSpec): FifoModel {
  const items: bigint[] = [];
  return {
    items,
    isFull: () => items.length === depth,
    push: (item) => void items.push(BigInt.asUintN(width, item)),
    pop: () => items.shift(),
  };
}

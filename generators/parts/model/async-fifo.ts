export interface AsyncFifoSpec {
  readonly width: number;
  readonly depth: number;
}

export interface AsyncFifoModel {
  /** How many items it takes before it must be read. */
  readonly capacity: number;
  push(items: readonly bigint[]): void;
  pop(count: number): bigint[];
}

export function createModel({ width, depth }: AsyncFifoSpec): AsyncFifoModel {
  const queue: bigint[] = [];
  return {
    // From a depth of 16, one more waits in the RAM's read register.
    capacity: depth < 16 ? depth : depth + 1,
    push: (items) => items.forEach((item) => queue.push(BigInt.asUintN(width, item))),
    pop: (count) => queue.splice(0, count),
  };
}

export interface AxiEngineSpec {
  readonly wordBits: number;
}

/** `address` counts words, and `lastWord` is their number, minus one. */
export interface Run {
  readonly address: bigint;
  readonly lastWord: number;
}

/** What AXI readers and writers do, without the bus: words in a little-endian memory that starts as zeros. */
export interface AxiEngineModel {
  /** Every byte that was written, by its address. */
  readonly bytes: ReadonlyMap<bigint, number>;
  read(run: Run): bigint[];
  write(address: bigint, words: readonly bigint[]): void;
}

export function createModel({ wordBits }: AxiEngineSpec): AxiEngineModel {
  const wordBytes = BigInt(wordBits / 8);
  const bytes = new Map<bigint, number>();
  const wordAt = (address: bigint): bigint => {
    let word = 0n;
    for (let i = 0n; i < wordBytes; i++) word |= BigInt(bytes.get(address * wordBytes + i) ?? 0) << (8n * i);
    return word;
  };
  return {
    bytes,
    read: ({ address, lastWord }) => Array.from({ length: lastWord + 1 }, (_, i) => wordAt(address + BigInt(i))),
    write(address, words) {
      let at = address * wordBytes;
      for (const word of words)
        for (let i = 0n; i < wordBytes; i++) bytes.set(at++, Number((word >> (8n * i)) & 0xffn));
    },
  };
}

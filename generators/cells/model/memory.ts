export interface MemorySpec {
  readonly depth: number;
  readonly width: number;
}

/** A memory with a registered read port. What was never written is `undefined`. */
export interface MemoryModel {
  /** The word of the last read. */
  readonly readData: bigint | undefined;
  read(address: number): void;
  write(address: number, data: bigint): void;
}

export function createModel({ depth, width }: MemorySpec): MemoryModel {
  const words = new Map<number, bigint>();
  let readData: bigint | undefined;
  const checked = (address: number): number => {
    if (Number.isInteger(address) && address >= 0 && address < depth) return address;
    throw new RangeError(`A memory of ${depth} words has no address ${address}`);
  };
  return {
    get readData() {
      return readData;
    },
    read: (address) => void (readData = words.get(checked(address))),
    write: (address, data) => void words.set(checked(address), BigInt.asUintN(width, data)),
  };
}

export interface SynchronizerSpec {
  readonly cell: string;
}

export interface SynchronizerModel {
  readonly q: boolean;
  readonly hasReset: boolean;
  /** One rising edge. */
  clock(d: boolean): void;
  reset(): void;
}

/** The name tells all: the digit is the number of stages, `_C_` a clear and `_S_` a set. */
export function createModel({ cell }: SynchronizerSpec): SynchronizerModel {
  const resetValue = cell.includes('_S_');
  const samples = Array.from({ length: Number(/\d/.exec(cell)) }, () => resetValue);
  return {
    get q() {
      return samples[0];
    },
    hasReset: /_[CS]_/.test(cell),
    clock: (d) => void samples.splice(0, samples.length, ...samples.slice(1), d),
    reset: () => void samples.fill(resetValue),
  };
}

export interface MacArraySpec {
  readonly channels: number;
  readonly kernels: number;
  readonly bits: number;
}

export interface MacArrayModel {
  /** Stores one kernel's weights for the next swap. */
  load(kernel: number, weights: readonly bigint[]): void;
  swap(): void;
  /** One dot product for each kernel. */
  multiply(features: readonly bigint[]): bigint[];
}

export function createModel({ channels, kernels }: MacArraySpec): MacArrayModel {
  const next: (readonly bigint[])[] = Array.from({ length: kernels }, () => new Array<bigint>(channels).fill(0n));
  let matrix = [...next];
  return {
    load: (kernel, weights) => void (next[kernel] = [...weights]),
    swap: () => void (matrix = [...next]),
    multiply: (features) => matrix.map((row) => row.reduce((total, weight, i) => total + weight * features[i], 0n)),
  };
}

import {
  Bool,
  delay,
  Flow,
  indexBits,
  input,
  Module,
  output,
  range,
  reg,
  SInt,
  Struct,
  sum,
  UInt,
  Vec,
  when,
} from '../../dsl/index.js';
import type { SIntType } from '../../dsl/index.js';

export interface MacCellParams {
  /** The length of a dot product. */
  readonly channels: number;
  /** Of each feature and weight, both signed. */
  readonly bits: number;
}

export interface MacArrayParams extends MacCellParams {
  /** How many dot products share each vector of features. */
  readonly kernels: number;
}

/** How many terms a stage adds up: three levels of adders behind the multipliers, and four in each later stage. */
const PRODUCTS_PER_SUM = 8;
const PARTIALS_PER_SUM = 16;

/** Holds any dot product exactly. */
export function macSumType({ channels, bits }: MacCellParams): SIntType {
  return SInt(2 * bits + indexBits(channels));
}

function cellLatency({ channels }: MacCellParams): number {
  let stages = 1;
  for (let reach = PRODUCTS_PER_SUM; reach < channels; reach *= PARTIALS_PER_SUM) stages++;
  return stages;
}

/** The cycles from `features` to `sums`: 2 for up to 8 channels, and 3 for up to 128. */
export function macArrayLatency(params: MacArrayParams): number {
  return 1 + cellLatency(params);
}

function sumsOfGroups(terms: readonly SInt[], size: number): SInt[] {
  return range(Math.ceil(terms.length / size)).map((i) => sum(terms.slice(i * size, (i + 1) * size)));
}

/** One kernel's weights, current and shadow, and their dot product with `features`. It holds still if its inputs do. */
export class MacCell extends Module<MacCellParams> {
  readonly #vector = Vec(SInt(this.params.bits), this.params.channels);
  weights = input(Flow(this.#vector));
  /** The shadow weights are current from the next cycle on. */
  swap = input(Bool);
  features = input(this.#vector);
  sum = output(macSumType(this.params));

  build(): void {
    const shadow = reg(this.#vector);
    const current = reg(this.#vector);
    when(this.weights.valid, () => shadow.set(this.weights.data));
    when(this.swap, () => current.set(shadow));

    const products = this.features.map((feature, i) => feature.mul(current.at(i)));
    let terms = products;
    for (const stage of range(cellLatency(this.params))) {
      const groups = sumsOfGroups(terms, stage === 0 ? PRODUCTS_PER_SUM : PARTIALS_PER_SUM);
      terms = groups.map((group, i) => delay(group).named(`partial_s${stage + 1}_${i}`));
    }
    this.sum.set(terms[0]);
  }
}

/**
 * A weight-stationary array: each vector of features meets every kernel's weights, one vector a cycle, with no
 * back-pressure. The sums follow `macArrayLatency` cycles later. Only their `valid` has a reset.
 *
 * `weights` writes one kernel's shadow set. An item with `swap` makes all shadow weights current, for itself and those
 * that follow. It takes the writes of earlier cycles, while one in the same cycle belongs to the next set. So with a
 * swap every `kernels` cycles the array never pauses.
 */
export class MacArray extends Module<MacArrayParams> {
  readonly #vector = Vec(SInt(this.params.bits), this.params.channels);
  weights = input(Flow(Struct({ kernel: UInt(indexBits(this.params.kernels)), values: this.#vector })));
  features = input(Flow(Struct({ values: this.#vector, swap: Bool })));
  sums = output(Flow(Vec(macSumType(this.params), this.params.kernels)));

  build(): void {
    const { channels, kernels, bits } = this.params;
    const { weights, features } = this;
    const held = reg(this.#vector);
    when(features.valid, () => held.set(features.data.values));
    const swaps = features.valid.and(features.data.swap);

    const cells = range(kernels).map(() => new MacCell({ channels, bits }));
    cells.forEach((cell, kernel) => {
      cell.weights.set({ valid: weights.valid.and(weights.data.kernel.eq(kernel)), data: weights.data.values });
      cell.swap.set(swaps);
      cell.features.set(held);
    });

    const valid = delay(features.valid, { cycles: macArrayLatency(this.params), reset: false });
    this.sums.set({ valid, data: cells.map((cell) => cell.sum) });
  }
}

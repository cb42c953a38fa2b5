/** The synchronizer cells. Their module and pin names are those that an integrator's wrappers replace. */

import {
  acrossClocks,
  Bool,
  Cell,
  clockInput,
  concat,
  currentDomain,
  input,
  output,
  range,
  reg,
} from '../../dsl/index.js';
import type { Signal, Type, Value } from '../../dsl/index.js';

export const SYNCHRONIZERS = {
  p_SSYNC2DO_C_PP: { stages: 2, reset: { pin: 'clr_', value: false } },
  p_SSYNC3DO: { stages: 3, reset: undefined },
  p_SSYNC3DO_C_PPP: { stages: 3, reset: { pin: 'clr_', value: false } },
  p_SSYNC3DO_S_PPP: { stages: 3, reset: { pin: 'set_', value: true } },
} as const;

export type SynchronizerName = keyof typeof SYNCHRONIZERS;

/** A chain of flip-flops from `d`, which any clock may drive, to `q`. Its clear or set is asynchronous and active low. */
export class Synchronizer extends Cell<{ cell: SynchronizerName }> {
  readonly #cell = SYNCHRONIZERS[this.params.cell];
  clock = clockInput({
    clock: 'clk',
    reset: this.#cell.reset?.pin,
    resetStyle: this.#cell.reset ? 'asyncLow' : 'none',
  });
  d = input(Bool);
  q = output(Bool);

  override moduleName(): string {
    return this.params.cell;
  }

  build(): void {
    const stage = range(this.#cell.stages).map(() => reg(Bool, { reset: this.#cell.reset?.value }));
    const unsynchronized = acrossClocks(this.d);
    stage.forEach((each, i) => each.set(i === 0 ? unsynchronized : stage[i - 1]));
    this.q.set(stage[stage.length - 1]);
  }
}

/**
 * A signal of any clock, brought into the current domain by one cell for each bit. The bits may arrive in different
 * cycles, so several must be independent of each other or Gray-coded, and each should come straight from a register.
 *
 * The default cell has three stages, and is cleared by the domain's reset if that is asynchronous.
 */
export function synchronize<T extends Type>(
  value: Value<T>,
  { cell }: { readonly cell?: SynchronizerName } = {},
): Signal<T> {
  const byDefault = currentDomain().resetStyle.startsWith('async') ? 'p_SSYNC3DO_C_PPP' : 'p_SSYNC3DO';
  const sync = range(value.type.width).map(() => new Synchronizer({ cell: cell ?? byDefault }));
  sync.forEach((each, i) => each.d.set(value.asBits().bit(i)));
  return concat(...sync.map(({ q }) => q).reverse()).as(value.type);
}

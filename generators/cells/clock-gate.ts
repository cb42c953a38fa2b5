import { Bool, Cell, currentDomain, input, latch, output } from '../../dsl/index.js';
import type { BoolLike, ClockDomain } from '../../dsl/index.js';

/** `Q` repeats each pulse of `CP` that begins while `E` or `TE` is high. A latch keeps later changes from cutting it. */
export class ClockGate extends Cell {
  CP = input(Bool);
  E = input(Bool);
  TE = input(Bool);
  Q = output(Bool);

  override moduleName(): string {
    return 'CKLNQD12';
  }

  build(): void {
    const clockIsLow = this.CP.not();
    const enable = this.E.or(this.TE);
    const enabled = latch(enable, clockIsLow);
    this.Q.set(this.CP.and(enabled));
  }
}

export interface GatingOptions {
  /** The domain's registers see the edge that ends each cycle in which this is high. */
  readonly enable: BoolLike;
  /** Keeps the clock running, as a scan test needs. */
  readonly testEnable?: BoolLike;
}

/** The current domain behind a clock gate. The two are synchronous, and share their reset. */
export function gatedDomain({ enable, testEnable = false }: GatingOptions): ClockDomain {
  const gate = new ClockGate();
  gate.CP.set(currentDomain().clock);
  gate.E.set(enable);
  gate.TE.set(testEnable);
  return currentDomain().with({ clock: gate.Q });
}

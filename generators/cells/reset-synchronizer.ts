import { Bool, clockInput, input, Module, mux, output } from '../../dsl/index.js';
import { Synchronizer } from './synchronizers.js';

/**
 * Makes its domain's raw reset safe to use: `reset` falls at once with it, and rises `stages` clock edges after it, by
 * default 3. With `testMode` high, `directReset` drives both `reset` and the flip-flops here. All resets are active low.
 */
export class ResetSynchronizer extends Module<{ stages: 2 | 3 } | void> {
  clock = clockInput({ clock: 'clk', reset: 'raw_reset_n', resetStyle: 'asyncLow' });
  testMode = input(Bool);
  directReset = input(Bool).named('direct_reset_n');
  reset = output(Bool).named('reset_n');

  build(): void {
    const clear = mux(this.testMode, this.directReset, this.clock.reset);
    const sync = new Synchronizer({ cell: this.params?.stages === 2 ? 'p_SSYNC2DO_C_PP' : 'p_SSYNC3DO_C_PPP' });
    sync.clock.set(this.clock.with({ reset: clear }));
    sync.d.set(true);
    this.reset.set(mux(this.testMode, this.directReset, sync.q));
  }
}

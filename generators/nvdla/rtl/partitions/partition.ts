import { any, Bool, clockInput, input, Module, mux, reg, Struct, UInt, when, wire } from '../../../../dsl/index.js';
import type { Signal } from '../../../../dsl/index.js';
import type { Target } from '../../../../sim/unit.js';
import { gatedDomain } from '../../../cells/clock-gate.js';
import type { UnitPort, WithSpec } from '../links.js';

export interface PartitionParams extends WithSpec {
  readonly target: Target;
}

/** Either keeps every gated clock running. `override` is synchronous to the core's clock. */
export const GatingControl = Struct({ override: Bool, testEnable: Bool });

/** A clock runs for 2^this - 1 cycles after an engine's last activity, which drains the longest of its delay lines. */
const LINGER_BITS = 4;

/** An engine needs its clock while software reaches one of its units, or one has a layer. */
export const activityOf = (...units: UnitPort[]): Bool[] =>
  units.flatMap(({ request, isBusy }) => [request.valid, isBusy]);

/** What partitions share, but for `o`, which makes their reset. */
export abstract class Partition extends Module<PartitionParams> {
  clock = clockInput({ clock: 'dla_core_clk', reset: 'core_rst_n' });
  gating = this.params.target === 'asic' ? input(GatingControl) : undefined;

  protected abstract letter(): string;

  override moduleName(): string {
    return `NV_NVDLA_partition_${this.letter()}`;
  }
}

/** Makes an engine. Under `gating`, its clock runs only while something in `activity` is high, and a little after. */
export function gatedEngine<Engine>(
  gating: Signal<typeof GatingControl> | undefined,
  make: () => Engine,
  activity: (engine: Engine) => Bool[],
): Engine {
  if (!gating) return make();
  const isActive = wire(Bool);
  const linger = reg(UInt(LINGER_BITS), { reset: 0 });
  const needsClock = isActive.or(linger.anySet());
  when(needsClock, () => linger.set(mux(isActive, 2 ** LINGER_BITS - 1, linger.subWrap(1))));
  const engine = gatedDomain({ enable: needsClock.or(gating.override), testEnable: gating.testEnable }).run(make);
  isActive.set(any(activity(engine)));
  return engine;
}

import type { ClockSchedule } from './clocks.js';
import type { Pin, Simulation } from './simulator.js';

export interface ResetPin {
  readonly pin: Pin;
  readonly activeLow: boolean;
}

/** Holds the resets for `cycles` of the slowest clock, and releases them. Returns the cycles of the first clock. */
export function resetDesign(
  simulation: Simulation,
  clocks: ClockSchedule,
  resets: readonly ResetPin[],
  { cycles, isPowerUp }: { readonly cycles: number; readonly isPowerUp: boolean },
): number {
  const hold = (isActive: boolean, count: number): number => {
    for (const { pin, activeLow } of resets) simulation.words[pin.offset] = Number(isActive !== activeLow);
    simulation.settle();
    return clocks.runAll(count);
  };
  let elapsed = 0;
  if (isPowerUp) {
    // No clock may rise before the reset: an assertion reports only once, and must not do so for the power-up state.
    hold(false, 0);
    elapsed += hold(true, cycles / 2);
    simulation.takeMessages();
    // With two states, a synchronized reset may start out active. Behind a stopped clock it needs an edge to act.
    elapsed += hold(!!simulation.unknown, cycles / 2);
  }
  elapsed += hold(true, cycles);
  hold(false, 0);
  return elapsed;
}

import { counter, mux, reg, Stream, when, wire, Bool } from '../../../../dsl/index.js';
import type { Counter, UInt, UIntType } from '../../../../dsl/index.js';

export interface Loop {
  /** It may depend on the loops around this one, which it is given outermost first. */
  readonly last: UInt | ((outer: readonly Counter[]) => UInt);
  readonly stride: UInt;
}

/**
 * The addresses of nested loops, outermost first: one every cycle from the cycle after `start`, with a single adder.
 * The loops hold still until the last address has passed, which `ends` marks.
 */
export function loopNest(start: Bool, base: UInt, loops: readonly Loop[]): { addresses: Stream<UIntType>; ends: Bool } {
  const origins = loops.map(() => reg(base.type));
  const addresses = new Stream({ valid: reg(Bool, { reset: false }), data: origins[origins.length - 1] });

  const steps = loops.map(() => wire(Bool));
  const counters: Counter[] = [];
  loops.forEach(({ last }, i) =>
    counters.push(counter({ last: typeof last === 'function' ? last(counters) : last, step: steps[i] })),
  );
  steps.forEach((step, i) => step.set(counters[i + 1]?.wraps ?? addresses.fire));

  // The innermost loop that is not at its end moves on, and those inside it start again from there.
  const ofMovingLoop = (values: readonly UInt[]): UInt =>
    values.reduce((outer, own, i) => mux(counters[i].isLast, outer, own));
  const next = mux(start, base, ofMovingLoop(origins).addWrap(ofMovingLoop(loops.map(({ stride }) => stride))));
  origins.forEach((origin, i) => when(start.or(steps[i]), () => origin.set(next)));

  const ends = counters[0].wraps;
  when(start.or(ends), () => addresses.valid.set(start));
  return { addresses, ends };
}

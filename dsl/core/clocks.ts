import { Bool } from '../layout/index.js';
import type { ClockPort, Domain, ResetStyle } from '../netlist/body.js';
import type { BoolValue } from '../values/bool.js';
import { nodeOf, wrap } from '../values/value.js';
import { withSetting } from './context.js';
import { building, fail } from './errors.js';
import { describePlace, here } from './place.js';
import { net } from './signals.js';

export const DOMAIN: unique symbol = Symbol('domain');

export interface DomainSignals {
  readonly clock?: BoolValue;
  readonly reset?: BoolValue;
  readonly resetStyle?: ResetStyle;
}

/** A clock, with its reset and the style of that reset. Registers act on the rising edge. */
export class ClockDomain<D extends Domain = Domain> {
  readonly [DOMAIN]: D;

  constructor(domain: D) {
    this[DOMAIN] = domain;
  }

  get clock(): BoolValue {
    return wrap(Bool, [this[DOMAIN].clock]);
  }

  /** The reset's own level, so low in reset for an active-low style. */
  get reset(): BoolValue {
    const { reset, style } = this[DOMAIN];
    return reset && style !== 'none' ? wrap(Bool, [reset]) : fail('MISUSE', 'This clock domain has no reset.');
  }

  get resetStyle(): ResetStyle {
    return this[DOMAIN].style;
  }

  /** Registers, memory ports and modules that `body` makes belong to this domain. */
  run<R>(body: () => R): R {
    return withSetting(building('run()'), 'domain', this[DOMAIN], body);
  }

  /** A domain that is synchronous to this one, with a gated clock or another reset. */
  with({ clock, reset, resetStyle }: DomainSignals): ClockDomain {
    const base = this[DOMAIN];
    return new ClockDomain({
      family: base.family,
      clock: clock ? nodeOf(clock) : base.clock,
      reset: reset ? nodeOf(reset) : base.reset,
      style: resetStyle ?? (reset && base.style === 'none' ? 'asyncLow' : base.style),
    });
  }
}

export class ClockInput extends ClockDomain<ClockPort> {
  /** Called by the parent. A module's first clock input takes the parent's current domain unless it is set. */
  set(domain: ClockDomain): void {
    if (this[DOMAIN].boundTo) fail('TWO DRIVERS', 'This clock input is already set.');
    this[DOMAIN].boundTo = domain[DOMAIN];
  }
}

export interface ClockInputOptions {
  /** The pins' names. A pin that is named here exists even if nothing uses it. */
  readonly clock?: string;
  readonly reset?: string;
  /** By default that of the parent's domain, and `asyncLow` at the top. */
  readonly resetStyle?: ResetStyle;
}

/**
 * A clock and a reset among a module's ports. The first is the module's default domain, and any others count as
 * unrelated to it. A module that declares none gets `clk` and `rst_n`, if it uses them.
 */
export function clockInput({ clock, reset, resetStyle }: ClockInputOptions = {}): ClockInput {
  const place = here();
  const pin = (name: string | undefined): ClockPort['clock'] => ({
    ...net('input', 1, place),
    name,
    nameIsFixed: name !== undefined,
  });
  const style = resetStyle ?? 'asyncLow';
  return new ClockInput({
    family: { name: 'clk' },
    clock: pin(clock),
    reset: pin(reset),
    style,
    declaredStyle: resetStyle,
  });
}

/** A domain from signals inside a module, such as a PLL's output. It is unrelated to every other. */
export function clockDomain({ clock, reset, resetStyle }: DomainSignals & { readonly clock: BoolValue }): ClockDomain {
  const family = { name: nodeOf(clock).name ?? `the clock made at ${describePlace(here())}` };
  return new ClockDomain({
    family,
    clock: nodeOf(clock),
    reset: reset && nodeOf(reset),
    style: reset ? (resetStyle ?? 'asyncLow') : 'none',
  });
}

export function currentDomain(): ClockDomain {
  return new ClockDomain(building('currentDomain()').domain);
}

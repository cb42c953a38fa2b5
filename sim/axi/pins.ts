/** Finds the pins of an AXI master by their names. */

import { InputError } from '../../dsl/layout/index.js';
import type { Pin, Simulation } from '../simulator.js';

export type ChannelName = 'aw' | 'w' | 'b' | 'ar' | 'r';

export class ChannelPins {
  constructor(
    private readonly simulation: Simulation,
    private readonly prefix: string,
    readonly channel: ChannelName,
  ) {}

  /** `signal` is AXI's name without the channel's letters, as in `addr`. */
  optional(signal: string): Pin | undefined {
    return this.spellings(signal)
      .map((name) => this.simulation.pins.get(name))
      .find((pin) => pin !== undefined);
  }

  required(signal: string): Pin {
    const pin = this.optional(signal);
    if (pin) return pin;
    throw new InputError(`the Verilog's top module has no AXI pin named ${this.spellings(signal).join(' or ')}`);
  }

  /** The offset of a pin in the shared words, or -1 if the master lacks it. */
  offsetOf(signal: string): number {
    return this.optional(signal)?.offset ?? -1;
  }

  present(...signals: string[]): Pin[] {
    return signals.flatMap((signal) => this.optional(signal) ?? []);
  }

  private spellings(signal: string): string[] {
    const { channel, prefix } = this;
    const stem = prefix === '' || prefix.endsWith('_') ? prefix : `${prefix}_`;
    return [`${channel}_${channel}${signal}`, `${channel}${signal}`, `${channel}_${signal}`].map((end) => stem + end);
  }
}

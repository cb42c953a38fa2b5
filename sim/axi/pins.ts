/** Finds the pins of an AXI master. */

import { InputError } from '../../dsl/layout/index.js';
import type { Pin, Simulation } from '../simulator.js';

export type ChannelName = 'aw' | 'w' | 'b' | 'ar' | 'r';

export interface AxiPort {
  readonly name: string;
  /** `signal` is AXI's name without the channel's letters, as in `addr`. */
  pin(channel: ChannelName, signal: string): Pin | undefined;
}

/** The names that a pin may have: `PREFIX_ar_araddr`, `PREFIX_araddr`, `PREFIX_ar_addr` or `PREFIX_ar_data_addr`. */
export function axiPinNames(prefix: string, channel: ChannelName, signal: string): string[] {
  const stem = (prefix === '' || prefix.endsWith('_') ? prefix : `${prefix}_`) + channel;
  return [`_${channel}`, '', '_', '_data_'].map((middle) => stem + middle + signal);
}

export function portWithPrefix({ pins }: Simulation, prefix: string): AxiPort {
  return {
    name: prefix,
    pin: (channel, signal) =>
      axiPinNames(prefix, channel, signal)
        .map((name) => pins.get(name))
        .find((pin) => pin !== undefined),
  };
}

export class ChannelPins {
  constructor(
    private readonly port: AxiPort,
    private readonly channel: ChannelName,
  ) {}

  optional(signal: string): Pin | undefined {
    return this.port.pin(this.channel, signal);
  }

  required(signal: string): Pin {
    const pin = this.optional(signal);
    if (pin) return pin;
    throw new InputError(`the AXI port ${this.port.name} has no pin for ${this.channel}${signal}`);
  }

  /** The offset of a pin in the shared words, or -1 if the master lacks it. */
  offsetOf(signal: string): number {
    return this.optional(signal)?.offset ?? -1;
  }

  present(...signals: string[]): Pin[] {
    return signals.flatMap((signal) => this.optional(signal) ?? []);
  }
}

/** The names of a wrapper's pins. They are those by which vendors' tools recognise a bus. */

import type { BenchPins, SocPins } from '../../../sim/soc/pins.js';
import type { MemoryName } from '../../../sim/trace/trace.js';
import type { Target } from '../../../sim/unit.js';

export const REGISTER_PORTS = {
  apb: { prefix: 's_apb', clock: 's_apb_pclk' },
  'axi4-lite': { prefix: 's_axi', clock: 's_axi_aclk' },
} as const;

export type WrapperKind = keyof typeof REGISTER_PORTS;

export const MASTER_PREFIXES: Readonly<Record<MemoryName, string>> = { primary: 'm_axi', secondary: 'm_axi_sram' };

export interface Wrapping {
  readonly kind: WrapperKind;
  /** The accelerator's own. */
  readonly pins: SocPins;
  /** `generic` ties off the test and power pins, and `asic` brings them out. */
  readonly target: Target;
}

export function wrapperFace({ kind, pins, target }: Wrapping): BenchPins {
  const { core, host = core } = pins.clocks;
  const memories = Object.entries(pins.memories).map(([name, bus]) => [
    name,
    { ...bus, prefix: MASTER_PREFIXES[name as MemoryName] },
  ]);
  return {
    clocks: { core: 'aclk', host: host === core ? undefined : REGISTER_PORTS[kind].clock },
    reset: { pin: 'aresetn', activeLow: true },
    tieOffs: target === 'asic' ? pins.tieOffs : undefined,
    registerBus: { kind, prefix: REGISTER_PORTS[kind].prefix },
    memories: Object.fromEntries(memories) as BenchPins['memories'],
    interrupt: 'irq',
  };
}

/** The standard buses among a top module's pins, for vendors' attributes, IP-XACT and the data sheet. */

import type { DesignPort } from '../../dsl/index.js';
import { axiPinNames, type ChannelName } from '../../sim/axi/pins.js';
import type { BenchPins } from '../../sim/soc/pins.js';

export interface Bus {
  readonly name: string;
  readonly protocol: 'AXI4' | 'AXI4-Lite' | 'APB' | 'CSB';
  readonly isMaster: boolean;
  readonly clock: string;
  /** Its pins, by the protocol's names for them, as in `AWADDR`. */
  readonly signals: ReadonlyMap<string, DesignPort>;
  /** Of a master, in beats. */
  readonly longestBurst?: number;
}

const CHANNELS: readonly ChannelName[] = ['aw', 'w', 'b', 'ar', 'r'];
const AXI_SIGNALS = 'id addr len size burst lock cache prot qos region data strb resp last valid ready'.split(' ');
const APB_SIGNALS = 'psel penable pwrite paddr pprot pwdata pstrb pready prdata pslverr'.split(' ');

/** The register port, and then the masters. */
export function busesOf(ports: readonly DesignPort[], face: BenchPins): Bus[] {
  const present = (candidates: readonly (readonly [string, readonly string[]])[]): Bus['signals'] =>
    new Map(
      candidates.flatMap(([signal, names]) => {
        const port = ports.find(({ name }) => names.includes(name));
        return port ? [[signal.toUpperCase(), port] as const] : [];
      }),
    );
  const axi = (prefix: string): Bus['signals'] =>
    present(
      CHANNELS.flatMap((channel) =>
        AXI_SIGNALS.map((signal) => [channel + signal, axiPinNames(prefix, channel, signal)] as const),
      ),
    );

  function registerPort(): Pick<Bus, 'name' | 'protocol' | 'signals'> {
    if ('csb' in face) {
      const roles = Object.entries(face.csb).map(([role, name]: [string, string]) => [role, [name]] as const);
      return { name: 'csb', protocol: 'CSB', signals: present(roles) };
    }
    const { kind, prefix: name } = face.registerBus;
    if (kind === 'axi4-lite') return { name, protocol: 'AXI4-Lite', signals: axi(name) };
    return { name, protocol: 'APB', signals: present(APB_SIGNALS.map((signal) => [signal, [`${name}_${signal}`]])) };
  }

  const { core, host = core } = face.clocks;
  return [
    { ...registerPort(), isMaster: false, clock: host },
    ...Object.entries(face.memories).map(([memory, { prefix, longestBurst }]): Bus => {
      const name = prefix.replace(/_$/, '') || memory;
      return { name, protocol: 'AXI4', isMaster: true, clock: core, signals: axi(prefix), longestBurst };
    }),
  ];
}

/** Of a byte address. */
export function addressBitsOf({ protocol, signals }: Bus): number {
  const pin = signals.get({ AXI4: 'ARADDR', 'AXI4-Lite': 'ARADDR', APB: 'PADDR', CSB: 'ADDRESS' }[protocol]);
  return (pin?.width ?? 0) + (protocol === 'CSB' ? 2 : 0);
}

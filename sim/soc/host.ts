import type { Random } from '../random.js';
import type { Simulation } from '../simulator.js';
import { ApbHost } from './apb.js';
import { AxiLiteHost } from './axi4-lite.js';
import { type AccessKind, CsbHost } from './csb.js';
import type { BenchPins } from './pins.js';

/** The host's end of a register port, which makes one access at a time. */
export interface RegisterHost {
  /** The access that the design has yet to take, and the one that it has yet to answer. */
  readonly offered: AccessKind | undefined;
  readonly unanswered: AccessKind | undefined;
  /** The answer to the last read. */
  readonly data: number;
  /** Whether the last access got an error response, on a bus that has them. */
  readonly wasRefused?: boolean;
  /** `address` counts bytes. Only CSB can post a write, and only the other buses have strobes. */
  offer(kind: AccessKind, address: number, value: number, strobes?: number): void;
  /** After `settle`: the data of a read that the coming edge will answer, if the next access may start on that edge. */
  peekAnswer?(): number | undefined;
  /** Call after each edge of the host's clock. */
  sample(cycle: number): void;
}

export function registerHost(simulation: Simulation, pins: BenchPins, stall: number, random: Random): RegisterHost {
  if ('csb' in pins) return new CsbHost(simulation, pins.csb);
  const { kind, prefix } = pins.registerBus;
  return kind === 'apb' ? new ApbHost(simulation, prefix) : new AxiLiteHost(simulation, prefix, stall, random.fork());
}

/** The AXI memory, attached to a module's port. */

import { type Stream, type Type, Value } from '../../dsl/index.js';
import type { AxiOptions } from '../axi/context.js';
import { AxiMemory, type BusTraffic } from '../axi/memory.js';
import type { AxiPort, ChannelName } from '../axi/pins.js';
import type { Simulation } from '../simulator.js';
import type { SparseMemory } from '../trace/memory.js';
import { Port } from './port.js';
import type { Agent } from './scheduler.js';

/** A stream of structs for each channel that the master has. The fields bear AXI's names, as `addr` or `araddr`. */
export type AxiStreams = { readonly [Name in ChannelName]?: Pick<Stream<Type>, 'valid' | 'ready' | 'data'> };

export interface AxiMemoryOptions extends Partial<Pick<AxiOptions, 'memory' | 'longestBurst' | 'stall'>> {
  /** As in the run's conditions. */
  readonly latency?: number;
  readonly writeLatency?: number;
}

export interface AttachedMemory {
  readonly memory: SparseMemory;
  /** Since the last reset. */
  readonly traffic: BusTraffic;
}

const WHOLE_WORDS: Readonly<Record<string, string>> = { addr: 'address', len: 'length', strb: 'strobe' };

export function portOfStreams(simulation: Simulation, streams: AxiStreams): AxiPort {
  const pin: AxiPort['pin'] = (channel, signal) => {
    const stream = streams[channel];
    if (!stream) return undefined;
    const isHandshake = signal === 'valid' || signal === 'ready';
    const fields = stream.data.type.kind === 'struct' ? stream.data.type.fields : {};
    const field = [signal, channel + signal, WHOLE_WORDS[signal]].find((name) => name in fields);
    const value: unknown = isHandshake ? stream[signal] : field && Reflect.get(stream.data, field);
    return value instanceof Value ? new Port(simulation, value).pins[0] : undefined;
  };
  const valid = pin('ar', 'valid') ?? pin('aw', 'valid');
  return { name: valid?.name.replace(/(_?a[rw])+_?valid$/, '') || 'of the module', pin };
}

export class AxiAgent implements Agent, AttachedMemory {
  readonly memory: SparseMemory;
  private bus: AxiMemory;

  constructor(
    private readonly simulation: Simulation,
    private readonly options: AxiOptions,
    readonly clock: number,
  ) {
    this.memory = options.memory;
    this.bus = this.connect();
  }

  get traffic(): BusTraffic {
    return this.bus.traffic;
  }

  sample(cycle: number): boolean {
    this.bus.sample(cycle);
    return this.bus.lastTransfer === cycle;
  }

  drive(cycle: number): void {
    this.bus.drive(cycle, 1);
  }

  reset(): void {
    this.bus = this.connect();
  }

  describeUnfinished(): string[] {
    return this.bus.describeUnfinished();
  }

  private connect(): AxiMemory {
    const bus = new AxiMemory(this.simulation, this.options);
    bus.drive(0, 1);
    return bus;
  }
}

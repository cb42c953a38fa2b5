import type { Random } from '../random.js';
import type { Simulation } from '../simulator.js';
import { Stalls } from '../stalls.js';
import type { Page, SparseMemory } from '../trace/memory.js';
import type { Bandwidth } from './bandwidth.js';
import { type Burst, pageAddress, ReplyQueue } from './burst.js';
import { type AxiPort, type ChannelName, ChannelPins } from './pins.js';

export interface AxiOptions {
  readonly port: AxiPort;
  readonly memory: SparseMemory;
  /** In beats. */
  readonly longestBurst: number;
  /** Cycles from a read request to its first beat, and from a write's last beat to its response. */
  readonly readLatency: number;
  readonly writeLatency: number;
  /** The percentage of handshakes withheld. Above 0, latencies are upper bounds, and ids overtake one another. */
  readonly stall: number;
  readonly random: Random;
  /** Sees each write as it takes effect. The burst is valid only during the call. */
  readonly onWrite?: (burst: Burst) => void;
  /** The same for each read, as its last beat passes. */
  readonly onRead?: (burst: Burst) => void;
  readonly bandwidth?: Bandwidth;
  /** The most bursts in flight. With none, there is no limit. */
  readonly outstanding?: { readonly all: number; readonly reads: number; readonly writes: number };
}

/** What the read side and the write side of one memory share. */
export class AxiContext {
  /** The cycle of the latest transfer on any channel. */
  lastTransfer = 0;
  private readonly pages = new Map<number, Page>();

  constructor(
    readonly simulation: Simulation,
    readonly options: AxiOptions,
  ) {}

  pins(channel: ChannelName): ChannelPins {
    return new ChannelPins(this.options.port, channel);
  }

  stalls(): Stalls {
    return new Stalls(this.options.stall, this.options.random);
  }

  replies(latency: number): ReplyQueue {
    return new ReplyQueue(latency, this.options.stall > 0 ? this.options.random : undefined);
  }

  /** Undefined where nothing was ever put. */
  pageToRead(pageNumber: number): Page | undefined {
    const known = this.pages.get(pageNumber);
    if (known) return known;
    return this.options.memory.pages.has(pageAddress(pageNumber)) ? this.pageToWrite(pageNumber) : undefined;
  }

  pageToWrite(pageNumber: number): Page {
    let page = this.pages.get(pageNumber);
    if (!page) this.pages.set(pageNumber, (page = this.options.memory.page(pageAddress(pageNumber))));
    return page;
  }
}

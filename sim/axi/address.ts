import { Handshake } from '../handshake.js';
import { checkKnown } from '../monitor.js';
import { SimulationFailure } from '../result.js';
import type { Pin, Simulation } from '../simulator.js';
import type { Stalls } from '../stalls.js';
import { hex } from '../trace/format.js';
import { PAGE_BYTES } from '../trace/memory.js';
import type { Burst, BurstPool } from './burst.js';
import type { ChannelPins } from './pins.js';

const INCREMENTING = 1;
const PAGES_PER_WORD = 2 ** 32 / PAGE_BYTES;

/** The AR or the AW channel: takes requests, and checks that each is one that a memory must serve. */
export class AddressChannel {
  readonly handshake: Handshake;
  /** The longest burst so far, in beats. */
  longestSeen = 0;
  /** Whether the memory has room for another burst. */
  isOpen = true;
  private readonly words: Uint32Array;
  private readonly payload: readonly Pin[];
  private readonly address: Pin;
  private readonly at: Record<'ready' | 'id' | 'len' | 'size' | 'burst', number>;

  constructor(
    private readonly simulation: Simulation,
    pins: ChannelPins,
    private readonly pool: BurstPool,
    private readonly stalls: Stalls,
  ) {
    const [valid, ready] = [pins.required('valid'), pins.required('ready')];
    const [id, len, size, burst] = ['id', 'len', 'size', 'burst'].map((signal) => pins.offsetOf(signal));
    this.words = simulation.words;
    this.address = pins.required('addr');
    this.at = { ready: ready.offset, id, len, size, burst };
    this.payload = pins.present('addr', 'id', 'len', 'size', 'burst');
    this.handshake = new Handshake(simulation, valid, ready, this.payload);
    simulation.wake[valid.offset] = 1;
  }

  /** Copies the request that has just been transferred into `burst`. */
  accept(burst: Burst, cycle: number): void {
    const { words, at, address } = this;
    const { beatBytes, longestBurst } = this.pool;
    if (this.simulation.unknown) for (const pin of this.payload) checkKnown(this.simulation, pin, cycle);
    const low = words[address.offset];
    burst.pageNumber = (low >>> 12) + (address.width > 32 ? words[address.offset + 1] * PAGES_PER_WORD : 0);
    burst.offset = low & (PAGE_BYTES - 1);
    burst.id = at.id < 0 ? 0 : words[at.id];
    burst.beats = at.len < 0 ? 1 : words[at.len] + 1;
    if (burst.beats > this.longestSeen) this.longestSeen = burst.beats;

    if (burst.beats > longestBurst) this.refuse(burst, cycle, `is longer than the limit of ${longestBurst}`);
    if (burst.offset % beatBytes !== 0) this.refuse(burst, cycle, `is not aligned to the bus's ${beatBytes} bytes`);
    if (burst.offset + burst.beats * beatBytes > PAGE_BYTES) this.refuse(burst, cycle, 'crosses a 4 KiB boundary');
    if (at.size >= 0 && 1 << words[at.size] !== beatBytes) this.refuse(burst, cycle, 'is not as wide as the bus');
    if (at.burst >= 0 && words[at.burst] !== INCREMENTING) this.refuse(burst, cycle, 'is not of type INCR');
  }

  drive(cycle: number): void {
    this.words[this.at.ready] = this.stalls.allows(cycle) && this.isOpen ? 1 : 0;
  }

  private refuse({ beats, address }: Burst, cycle: number, why: string): never {
    const burst = `the ${beats}-beat burst at ${hex(address)} on ${this.address.name}`;
    throw new SimulationFailure('protocol', `cycle ${cycle}: ${burst} ${why}`);
  }
}

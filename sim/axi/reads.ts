import type { Stalls } from '../stalls.js';
import { AddressChannel } from './address.js';
import { type Burst, BurstPool, type ReplyQueue } from './burst.js';
import type { AxiContext } from './context.js';

/** The AR and R channels of a memory. */
export class ReadSide {
  readonly requests: AddressChannel;
  readonly replies: ReplyQueue;
  readonly pool: BurstPool;
  beats = 0;
  /** The burst whose next beat is on the R channel. */
  offered: Burst | undefined = undefined;
  private readonly words: Uint32Array;
  private readonly wake: Uint32Array;
  private readonly stalls: Stalls;
  private readonly at: Record<'valid' | 'ready' | 'data' | 'id' | 'last', number>;

  constructor(private readonly context: AxiContext) {
    const { simulation, options } = context;
    const pins = context.pins('r');
    const [valid, ready, data] = ['valid', 'ready', 'data'].map((signal) => pins.required(signal).offset);
    this.at = { valid, ready, data, id: pins.offsetOf('id'), last: pins.offsetOf('last') };
    this.words = simulation.words;
    this.wake = simulation.wake;
    this.pool = new BurstPool(pins.required('data'), options.longestBurst);
    this.requests = new AddressChannel(simulation, context.pins('ar'), this.pool, context.stalls());
    this.replies = context.replies(options.readLatency);
    this.stalls = context.stalls();
  }

  sample(cycle: number): void {
    const { context, offered } = this;
    if (this.requests.handshake.sample(cycle)) {
      const burst = this.pool.take();
      this.requests.accept(burst, cycle);
      // A real memory may look at any time between request and reply, so under stalls try both extremes.
      if (context.options.stall > 0 && context.options.random.chance()) this.fill(burst);
      this.replies.add(burst, cycle);
      context.lastTransfer = cycle;
    }
    if (offered !== undefined && this.words[this.at.ready] !== 0) {
      this.offered = undefined;
      this.beats++;
      context.lastTransfer = cycle;
      if (++offered.done < offered.beats) return;
      context.options.onRead?.(offered);
      this.replies.remove(offered);
      this.pool.release(offered);
    }
  }

  /** Returns how many of the next `limit` cycles may pass unseen, unless a wake bit rises. */
  drive(cycle: number, limit: number): number {
    const { words, at, replies } = this;
    this.requests.drive(cycle);
    if (this.offered === undefined && replies.size > 0 && this.stalls.allows(cycle))
      this.offer(replies.pick(cycle), cycle);
    words[at.valid] = this.wake[at.ready] = this.offered === undefined ? 0 : 1;
    if (this.requests.handshake.isWaiting) return 1;
    return this.offered === undefined && replies.size > 0 ? replies.cyclesUntilDue(cycle, limit) : limit;
  }

  private offer(burst: Burst | undefined, cycle: number): void {
    const { bandwidth } = this.context.options;
    if (burst === undefined || bandwidth?.allows(cycle) === false) return;
    bandwidth?.take(cycle);
    const { words, at } = this;
    if (!burst.isFilled) this.fill(burst);
    const count = burst.beatBytes >> 2;
    for (let i = 0, from = burst.done * count; i < count; i++) words[at.data + i] = burst.words[from + i];
    if (at.id >= 0) words[at.id] = burst.id;
    if (at.last >= 0) words[at.last] = burst.done === burst.beats - 1 ? 1 : 0;
    this.offered = burst;
  }

  private fill(burst: Burst): void {
    const { bytes, offset } = burst;
    const size = burst.beats * burst.beatBytes;
    const page = this.context.pageToRead(burst.pageNumber);
    if (page) for (let i = 0, from = page.bytes; i < size; i++) bytes[i] = from[offset + i];
    else bytes.fill(0, 0, size);
    burst.isFilled = true;
  }
}

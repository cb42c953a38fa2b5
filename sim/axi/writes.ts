import { Handshake } from '../handshake.js';
import { checkKnown } from '../monitor.js';
import { SimulationFailure } from '../result.js';
import type { Pin } from '../simulator.js';
import type { Stalls } from '../stalls.js';
import { AddressChannel } from './address.js';
import { type Burst, BurstPool, type ReplyQueue } from './burst.js';
import type { AxiContext } from './context.js';

/** The AW, W and B channels of a memory. Data may come before its address, and takes effect only at the response. */
export class WriteSide {
  readonly requests: AddressChannel;
  readonly replies: ReplyQueue;
  /** In order, the bursts that still lack their address or some of their data. */
  readonly incomplete: Burst[] = [];
  beats = 0;
  /** The burst whose response is on the B channel. */
  offered: Burst | undefined = undefined;
  /** How many of `incomplete` have their address, and how many have all their data. One of the two is 0. */
  private addressed = 0;
  private filled = 0;
  private readonly words: Uint32Array;
  private readonly wake: Uint32Array;
  private readonly pool: BurstPool;
  private readonly data: Handshake;
  private readonly dataStalls: Stalls;
  private readonly replyStalls: Stalls;
  private readonly last: Pin;
  private readonly control: readonly Pin[];
  private readonly at: Record<'ready' | 'data' | 'strobe' | 'replyValid' | 'replyReady' | 'replyId', number>;

  constructor(private readonly context: AxiContext) {
    const { simulation, options } = context;
    const [w, b] = [context.pins('w'), context.pins('b')];
    const [valid, ready, data, last] = ['valid', 'ready', 'data', 'last'].map((signal) => w.required(signal));
    this.at = {
      ready: ready.offset,
      data: data.offset,
      strobe: w.offsetOf('strb'),
      replyValid: b.required('valid').offset,
      replyReady: b.required('ready').offset,
      replyId: b.offsetOf('id'),
    };
    this.words = simulation.words;
    this.wake = simulation.wake;
    this.last = last;
    this.control = w.present('strb', 'last');
    this.pool = new BurstPool(data, options.longestBurst);
    this.requests = new AddressChannel(simulation, context.pins('aw'), this.pool, context.stalls());
    this.data = new Handshake(simulation, valid, ready, [data, ...this.control]);
    this.replies = context.replies(options.writeLatency);
    this.dataStalls = context.stalls();
    this.replyStalls = context.stalls();
    this.wake[valid.offset] = 1;
  }

  /** The bursts whose address has come, and whose response has not gone. */
  get inFlight(): number {
    return this.addressed + this.replies.size;
  }

  sample(cycle: number): void {
    if (this.requests.handshake.sample(cycle)) {
      const burst = this.burstAt(this.addressed++);
      this.requests.accept(burst, cycle);
      this.update(burst, cycle);
    }
    if (this.data.sample(cycle)) this.takeBeat(this.burstAt(this.filled), cycle);
    if (this.offered !== undefined && this.words[this.at.replyReady] !== 0) {
      this.replies.remove(this.offered);
      this.pool.release(this.offered);
      this.offered = undefined;
      this.context.lastTransfer = cycle;
    }
  }

  /** Returns how many of the next `limit` cycles may pass unseen, unless a wake bit rises. */
  drive(cycle: number, limit: number): number {
    const { words, at, replies } = this;
    this.requests.drive(cycle);
    words[at.ready] = this.dataStalls.allows(cycle) && this.context.options.bandwidth?.allows(cycle) !== false ? 1 : 0;
    if (this.offered === undefined && replies.size > 0 && this.replyStalls.allows(cycle))
      this.respond(replies.pick(cycle));
    words[at.replyValid] = this.wake[at.replyReady] = this.offered === undefined ? 0 : 1;
    if (this.requests.handshake.isWaiting || this.data.isWaiting) return 1;
    return this.offered === undefined && replies.size > 0 ? replies.cyclesUntilDue(cycle, limit) : limit;
  }

  private burstAt(index: number): Burst {
    if (index === this.incomplete.length) this.incomplete.push(this.pool.take());
    return this.incomplete[index];
  }

  private takeBeat(burst: Burst, cycle: number): void {
    const { words, at } = this;
    const { beatBytes, strobes } = burst;
    const { simulation } = this.context;
    if (simulation.unknown) for (const pin of this.control) checkKnown(simulation, pin, cycle);
    const start = burst.done * beatBytes;
    for (let i = 0; i < beatBytes >> 2; i++) burst.words[(start >> 2) + i] = words[at.data + i];
    for (let i = 0; i < beatBytes; i++)
      strobes[start + i] = at.strobe < 0 ? 1 : (words[at.strobe + (i >> 5)] >>> (i & 31)) & 1;
    burst.cycles[burst.done++] = cycle;
    burst.isFilled = words[this.last.offset] !== 0;
    if (burst.isFilled) this.filled++;
    this.beats++;
    this.context.options.bandwidth?.take(cycle);
    this.update(burst, cycle);
  }

  /** Holds the data against the length, and queues the response once the burst has both. */
  private update(burst: Burst, cycle: number): void {
    const { beats, done, isFilled } = burst;
    this.context.lastTransfer = cycle;
    if (isFilled ? beats !== 0 && done !== beats : done >= (beats || this.pool.longestBurst)) {
      const length = beats === 0 ? `at most ${this.pool.longestBurst}` : beats;
      const where = `${isFilled ? 'high' : 'low'} on beat ${done} of a burst of ${length}`;
      throw new SimulationFailure('protocol', `cycle ${cycle}: ${this.last.name} was ${where}`);
    }
    if (this.addressed === 0 || this.filled === 0) return;
    this.addressed--;
    this.filled--;
    this.replies.add(this.incomplete.shift()!, cycle);
  }

  private respond(burst: Burst | undefined): void {
    if (burst === undefined) return;
    const { bytes, strobes, offset } = burst;
    const page = this.context.pageToWrite(burst.pageNumber);
    for (let i = 0, size = burst.beats * burst.beatBytes; i < size; i++) {
      if (strobes[i] === 0) continue;
      page.bytes[offset + i] = bytes[i];
      page.written[offset + i] = 1;
    }
    this.context.options.onWrite?.(burst);
    if (this.at.replyId >= 0) this.words[this.at.replyId] = burst.id;
    this.offered = burst;
  }
}

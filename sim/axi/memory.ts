import type { Simulation } from '../simulator.js';
import { AxiContext, type AxiOptions } from './context.js';
import { ReadSide } from './reads.js';
import { WriteSide } from './writes.js';

/** The latencies of a run without stalls. */
export const DEFAULT_LATENCY = { read: 64, write: 16 } as const;

export interface BusTraffic {
  readonly readBeats: number;
  readonly writeBeats: number;
  readonly longestBurst: number;
}

/**
 * A memory that serves one AXI master, which may lack its read or its write channels. Without stalls it is always
 * ready, and answers in order, one beat a cycle. After each edge of its clock call `sample`, and then `drive`.
 */
export class AxiMemory {
  private readonly context: AxiContext;
  private readonly reads: ReadSide | undefined;
  private readonly writes: WriteSide | undefined;

  constructor(simulation: Simulation, options: AxiOptions) {
    this.context = new AxiContext(simulation, options);
    const [canRead, canWrite] = (['ar', 'aw'] as const).map((channel) => this.context.pins(channel).optional('valid'));
    // With neither, the read side names the pin that it looked for.
    this.reads = canRead || !canWrite ? new ReadSide(this.context) : undefined;
    this.writes = canWrite ? new WriteSide(this.context) : undefined;
  }

  /** Takes the transfers of the edge that ended `cycle`. */
  sample(cycle: number): void {
    this.reads?.sample(cycle);
    this.writes?.sample(cycle);
  }

  /** Sets the inputs for `cycle`. Returns how many of the next `limit` cycles one `step` may run. */
  drive(cycle: number, limit: number): number {
    if (this.context.options.outstanding) this.limitBursts(this.context.options.outstanding);
    const quiet = this.reads ? this.reads.drive(cycle, limit) : limit;
    return this.writes ? this.writes.drive(cycle, quiet) : quiet;
  }

  private limitBursts(most: NonNullable<AxiOptions['outstanding']>): void {
    const { reads, writes } = this;
    const [reading, writing] = [reads?.replies.size ?? 0, writes?.inFlight ?? 0];
    const room = most.all - reading - writing;
    // The last place goes to a write that is waiting, and otherwise to a read.
    const isWriteOpen = writing < most.writes && room > (writes?.requests.handshake.isWaiting ? 0 : 1);
    if (writes) writes.requests.isOpen = isWriteOpen;
    if (reads) reads.requests.isOpen = reading < most.reads && room > (isWriteOpen ? 1 : 0);
  }

  /** The cycle of the latest transfer on any channel. */
  get lastTransfer(): number {
    return this.context.lastTransfer;
  }

  get bytesRead(): number {
    return this.reads ? this.reads.beats * this.reads.pool.beatBytes : 0;
  }

  get traffic(): BusTraffic {
    const { reads, writes } = this;
    const longestBurst = Math.max(reads?.requests.longestSeen ?? 0, writes?.requests.longestSeen ?? 0);
    return { readBeats: reads?.beats ?? 0, writeBeats: writes?.beats ?? 0, longestBurst };
  }

  /** What is unfinished, for the report of a hang. Empty when the bus is idle. */
  describeUnfinished(): string[] {
    const { reads, writes } = this;
    const incomplete = writes?.incomplete[0];
    const findings = [
      reads?.replies.size && `${reads.replies.size} reads are unanswered${reads.offered ? ' as rready is low' : ''}`,
      writes?.replies.size &&
        `${writes.replies.size} writes are unanswered${writes.offered ? ' as bready is low' : ''}`,
      incomplete?.beats === 0 && 'write data lacks its address',
      incomplete?.beats && `a write has ${incomplete.done} of its ${incomplete.beats} beats`,
    ];
    return findings.flatMap((finding) => (finding ? `on ${this.context.options.port.name}, ${finding}` : []));
  }
}

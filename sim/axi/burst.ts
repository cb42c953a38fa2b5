/** Bursts in flight, and the order in which they are answered. */

import { InputError } from '../../dsl/layout/index.js';
import type { Random } from '../random.js';
import type { Pin } from '../simulator.js';
import { PAGE_BYTES } from '../trace/memory.js';

/** No legal burst leaves its 4 KiB page, so an address is a page and an offset, and needs no `bigint`. */
export class Burst {
  pageNumber = 0;
  offset = 0;
  id = 0;
  /** 0 while a write's address has yet to arrive. */
  beats = 0;
  /** The beats that have crossed the data channel. */
  done = 0;
  /** Whether `words` holds all the data. */
  isFilled = false;
  /** The first cycle in which the reply may be offered. */
  due = 0;
  readonly words: Uint32Array;
  readonly bytes: Uint8Array;
  /** For a write: 1 for each byte that is written, and the cycle of each beat. */
  readonly strobes: Uint8Array;
  readonly cycles: Float64Array;

  constructor(
    readonly beatBytes: number,
    longestBurst: number,
  ) {
    this.bytes = new Uint8Array(new ArrayBuffer(beatBytes * longestBurst));
    this.words = new Uint32Array(this.bytes.buffer);
    this.strobes = new Uint8Array(this.bytes.length);
    this.cycles = new Float64Array(longestBurst);
  }

  get address(): bigint {
    return pageAddress(this.pageNumber) + BigInt(this.offset);
  }
}

export function pageAddress(pageNumber: number): bigint {
  return BigInt(pageNumber) * BigInt(PAGE_BYTES);
}

/** Bursts are used again, so that a busy bus makes no garbage. */
export class BurstPool {
  readonly beatBytes: number;
  private readonly spare: Burst[] = [];

  constructor(
    data: Pin,
    readonly longestBurst: number,
  ) {
    if (data.width < 32 || data.width > 1024 || !Number.isInteger(Math.log2(data.width)))
      throw new InputError(`${data.name} has ${data.width} bits, but AXI data has a power of two from 32 to 1024`);
    this.beatBytes = data.width / 8;
  }

  take(): Burst {
    const burst = this.spare.pop() ?? new Burst(this.beatBytes, this.longestBurst);
    burst.beats = burst.done = 0;
    burst.isFilled = false;
    return burst;
  }

  release(burst: Burst): void {
    this.spare.push(burst);
  }
}

/** Bursts that await their reply. With `random`, each is delayed by a draw, and only those of one id keep their order. */
export class ReplyQueue {
  size = 0;
  private readonly lanes: Burst[][] = [];
  private readonly laneById = new Map<number, Burst[]>();

  constructor(
    private readonly latency: number,
    private readonly random: Random | undefined,
  ) {}

  add(burst: Burst, cycle: number): void {
    burst.due = cycle + (this.random ? this.random.int(1, this.latency) : this.latency);
    this.laneOf(burst).push(burst);
    this.size++;
  }

  /** A burst that may be answered now. It stays in the queue. */
  pick(cycle: number): Burst | undefined {
    const { lanes } = this;
    const first = this.random && lanes.length > 1 ? this.random.int(0, lanes.length - 1) : 0;
    for (let i = 0; i < lanes.length; i++) {
      const lane = lanes[(first + i) % lanes.length];
      if (lane.length > 0 && lane[0].due <= cycle) return lane[0];
    }
    return undefined;
  }

  remove(burst: Burst): void {
    this.laneOf(burst).shift();
    this.size--;
  }

  /** The cycles until `pick` next has something to give: at least 1, and at most `limit`. */
  cyclesUntilDue(cycle: number, limit: number): number {
    let cycles = limit;
    for (let i = 0; i < this.lanes.length; i++) {
      if (this.lanes[i].length > 0) cycles = Math.min(cycles, this.lanes[i][0].due - cycle);
    }
    return Math.max(1, cycles);
  }

  private laneOf({ id }: Burst): Burst[] {
    const key = this.random ? id : 0;
    let lane = this.laneById.get(key);
    if (!lane) {
      this.laneById.set(key, (lane = []));
      this.lanes.push(lane);
    }
    return lane;
  }
}

import { assert, Bits, bitsFor, Bool, cover, Flow, input, InputError, Module, mux } from '../../../dsl/index.js';
import { reg, sink, source, Struct, UInt, Vec, when } from '../../../dsl/index.js';
import type { BitsType, BoolType, FlowType, Signal, Stream, StructType, Type } from '../../../dsl/index.js';
import { Fifo } from '../fifo.js';
import { Burst, cutIntoBursts, laneBitsOf, longestLenOf, WordRun } from './bursts.js';
import type { AxiEngineParams, BurstType, LanesType } from './bursts.js';
import type { AxiBus } from './channels.js';

/** The cycles that a reader and its hub add to the memory's latency before a place in the buffer is free again. */
const ROUND_TRIP_CYCLES = 5;

export type ReadBeatType = StructType<{ data: BitsType; last: BoolType }>;

export const ReadBeat = ({ dataBits }: AxiBus): ReadBeatType => Struct({ data: Bits(dataBits), last: Bool });

/** What joins a reader to an `AxiReadHub`. The beats come in the order of the bursts, and cannot be held off. */
export interface ReadLink {
  readonly bursts: Stream<BurstType>;
  readonly beats: Signal<FlowType<ReadBeatType>>;
}

/** The least `bufferBeats` that keeps up a rate, by default the bus's full one, at this latency of the memory. */
export function readBufferBeats({ maxBurst }: AxiBus, latency: number, beatsPerCycle = 1): number {
  return Math.ceil(beatsPerCycle * (latency + ROUND_TRIP_CYCLES)) + maxBurst;
}

export interface AxiReaderParams extends AxiEngineParams {
  /** At least the longest burst. See `readBufferBeats`. */
  readonly bufferBeats: number;
}

/**
 * Reads runs of words, and gives the words in order. It asks only for what its buffer has room for, so `words` may
 * stall for any time without holding up the bus. A word or a beat passes every cycle, whichever is the narrower, however
 * short the runs are. Through a hub, a run's first word comes 5 cycles later than the memory's latency.
 */
export class AxiReader extends Module<AxiReaderParams> {
  runs = sink(WordRun(this.params));
  words = source(Bits(this.params.wordBits));
  /** Set it only if `adjustableBurst`, and hold it while a run is under way. */
  longestLen = longestLenOf(this.params);
  link: ReadLink = { bursts: source(Burst(this.params.bus)), beats: input(Flow(ReadBeat(this.params.bus))) };

  build(): void {
    const { bus, bufferBeats } = this.params;
    if (!(bufferBeats >= bus.maxBurst))
      throw new InputError(`An AXI reader's bufferBeats is ${bufferBeats}, but must hold a burst of ${bus.maxBurst}.`);

    const unclaimed = reg(UInt(bitsFor(bufferBeats)), { reset: bufferBeats });
    const cut = cutIntoBursts(this.runs, this.params, this.longestLen);
    const { len } = cut.data.burst;
    const asked = cut.onlyWhen(unclaimed.gt(len));
    asked.map(({ burst }) => burst).to(this.link.bursts);

    const frees = laneBitsOf(this.params) > 0 ? this.splitBeats(asked.data.lanes) : this.gatherBeats();
    const claim = mux(asked.fire, len.extend(unclaimed.width).not(), 0);
    when(asked.fire.or(frees), () => unclaimed.set(unclaimed.addWrap(claim).addWrap(frees.asUInt())));
    cover(cut.valid.and(asked.valid.not()), 'a burst waits for room');
  }

  /** For words of one beat or more. Returns when a beat leaves the buffer. */
  private gatherBeats(): Bool {
    const { bus, wordBits } = this.params;
    const { valid, data: beat } = this.link.beats;
    const beats = this.queue('buffer', valid, beat.data);
    const gathered = beats.map((data) => [data]).resize(wordBits / bus.dataBits);
    gathered.map((word) => word.asBits()).to(this.words);
    return beats.fire;
  }

  /** For several words to a beat. Returns when a beat leaves the buffer. */
  private splitBeats(askedLanes: Signal<LanesType>): Bool {
    const { bus, wordBits } = this.params;
    const beats = this.queue('buffer', this.link.beats.valid, this.link.beats.data);
    const lanes = this.queue('lane_queue', this.link.bursts.fire, askedLanes);

    const startsBurst = reg(Bool, { reset: true });
    const nextLane = reg(askedLanes.first.type);
    const lane = mux(startsBurst, lanes.data.first, nextLane);
    const endsBurst = beats.data.last.and(lane.eq(lanes.data.last));
    when(this.words.fire, () => {
      startsBurst.set(endsBurst);
      nextLane.set(lane.addWrap(1));
    });

    this.words.valid.set(beats.valid);
    this.words.data.set(beats.data.data.as(Vec(Bits(wordBits), bus.dataBits / wordBits)).at(lane));
    beats.ready.set(this.words.fire.and(endsBurst.or(lane.allSet())));
    lanes.ready.set(this.words.fire.and(endsBurst));
    assert(beats.valid.implies(lanes.valid), 'every beat was asked for');
    return beats.fire;
  }

  private queue<T extends Type>(name: string, valid: Bool, data: Signal<T>): Stream<T> {
    const fifo = new Fifo<T>({ type: data.type, depth: this.params.bufferBeats }).named(name);
    fifo.in.valid.set(valid);
    fifo.in.data.set(data as never);
    assert(valid.implies(fifo.in.ready), `the ${name.replace('_', ' ')} has room for all that was asked for`);
    return fifo.out;
  }
}

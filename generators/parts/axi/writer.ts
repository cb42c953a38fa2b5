import { assert, Bits, bitsFor, Bool, counter, cover, input, literal, Module, mux } from '../../../dsl/index.js';
import { output, range, reg, sink, source, Struct, UInt, Vec, when } from '../../../dsl/index.js';
import type { BitsType, Stream, StructType } from '../../../dsl/index.js';
import { Fifo, SHALLOWEST_RAM } from '../fifo.js';
import { Burst, cutIntoBursts, laneBitsOf, longestLenOf, WordRun } from './bursts.js';
import type { AxiEngineParams, BurstType, WordRunType } from './bursts.js';
import { AxiWriteData, type AxiBus, type AxiWriteDataType } from './channels.js';
import { packIntoBeats } from './packer.js';

/** Runs whose words may be packed while an earlier run is still being sent. */
const RUNS_AHEAD = 4;
/** The cycles that a writer and its hub add to the memory's latency before a burst counts as confirmed. */
const ROUND_TRIP_CYCLES = 3;

export type WriteBeatType = StructType<{ burst: BurstType; beat: AxiWriteDataType }>;

/** A beat, with the burst that it belongs to. */
export const WriteBeat = (bus: AxiBus): WriteBeatType => Struct({ burst: Burst(bus), beat: AxiWriteData(bus) });

/** What joins a writer to an `AxiWriteHub`. */
export interface WriteLink {
  readonly beats: Stream<WriteBeatType>;
  /** One cycle for each burst that is in memory. */
  readonly confirms: Bool;
}

/** The least `maxInFlight` that keeps the full rate when the memory takes this long to respond. */
export const writesInFlight = (latency: number): number => latency + ROUND_TRIP_CYCLES;

export interface AxiWriterParams extends AxiEngineParams {
  /** The bursts that may await their response. See `writesInFlight`. */
  readonly maxInFlight: number;
}

/** Beats that wait for the bus, and the runs that they belong to. */
interface Backlog {
  readonly runs: Stream<WordRunType>;
  readonly beats: Stream<StructType<{ data: BitsType; strb: BitsType }>>;
  readonly beatCount: UInt;
}

/**
 * Writes one word for each that the runs name, in order. It offers a burst only once it has all the data, so slow words
 * never hold up the bus. A word or a beat passes every cycle, whichever is the narrower, however short the runs are.
 */
export class AxiWriter extends Module<AxiWriterParams> {
  runs = sink(WordRun(this.params));
  words = sink(Bits(this.params.wordBits));
  /** Every run that has passed is in memory. Low from the cycle after one passes. */
  isIdle = output(Bool);
  /** Set it only if `adjustableBurst`, and hold it while a run is under way. */
  longestLen = longestLenOf(this.params);
  link: WriteLink = { beats: source(WriteBeat(this.params.bus)), confirms: input(Bool) };

  build(): void {
    const { link } = this;
    const { runs, beats, beatCount } = laneBitsOf(this.params) > 0 ? this.packWords() : this.splitWords();
    const cut = cutIntoBursts(runs, this.params, this.longestLen);
    const { burst } = cut.data;

    const inFlight = reg(UInt(bitsFor(this.params.maxInFlight)), { reset: 0 });
    const sent = counter({ last: burst.len, step: link.beats.fire });
    const mayStart = beatCount.gt(burst.len).and(inFlight.ne(this.params.maxInFlight));
    link.beats.valid.set(cut.valid.and(beats.valid, sent.value.anySet().or(mayStart)));
    link.beats.data.set({ burst, beat: { data: beats.data.data, strb: beats.data.strb, last: sent.isLast } });
    beats.ready.set(link.beats.fire);
    cut.ready.set(sent.wraps);

    const change = mux(link.confirms, 2 ** inFlight.width - 1, 1);
    when(sent.wraps.xor(link.confirms), () => inFlight.set(inFlight.addWrap(change)));
    const isQueued = runs.valid.and(runs !== this.runs);
    this.isIdle.set(inFlight.isZero().and(cut.valid.or(isQueued).not()));
    assert(link.confirms.implies(inFlight.anySet()), 'only a burst that was sent is confirmed');
    assert(sent.value.anySet().implies(link.beats.valid), 'a burst has no gaps');
    cover(cut.valid.and(link.beats.valid.not()), 'a burst waits for its data');
  }

  /** Room to fill one burst while another leaves. A few registers would be larger than the least RAM. */
  private get bufferBeats(): number {
    const { maxBurst } = this.params.bus;
    return maxBurst === 1 ? 1 : Math.max(SHALLOWEST_RAM, 2 * maxBurst);
  }

  /** For words of one beat or more. */
  private splitWords(): Backlog {
    const { bus, wordBits } = this.params;
    const pieces = this.words.map((word) => word.as(Vec(Bits(bus.dataBits), wordBits / bus.dataBits))).resize(1);
    const buffer = new Fifo({ type: Bits(bus.dataBits), depth: this.bufferBeats });
    const strb = literal(Bits(bus.dataBits / 8), 0).not();
    pieces.map((piece) => piece.at(0)).to(buffer.in);
    return { runs: this.runs, beats: buffer.out.map((data) => ({ data, strb })), beatCount: buffer.count };
  }

  /** For several words to a beat. */
  private packWords(): Backlog {
    const [toPack, toSend] = this.runs.fork(2);
    const packed = packIntoBeats(toPack, this.words, laneBitsOf(this.params));
    const buffer = new Fifo({ type: packed.data.type, depth: this.bufferBeats });
    const runQueue = new Fifo({ type: toSend.data.type, depth: RUNS_AHEAD });
    const wordBytes = this.params.wordBits / 8;
    const beats = packed.through(buffer).map(({ words, isWritten }) => {
      const strobes = isWritten.elements.flatMap((each) => range(wordBytes).map(() => each));
      return { data: words.asBits(), strb: literal(Vec(Bool, strobes.length), strobes).asBits() };
    });
    return { runs: toSend.through(runQueue), beats, beatCount: buffer.count };
  }
}

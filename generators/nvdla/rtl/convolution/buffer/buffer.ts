import {
  arbitrate,
  Bool,
  delay,
  indexBits,
  input,
  Module,
  mux,
  output,
  range,
  reg,
  sink,
} from '../../../../../dsl/index.js';
import { Struct, UInt, uint, when } from '../../../../../dsl/index.js';
import type { BitsType, Stream, StructType, UIntType } from '../../../../../dsl/index.js';
import type { WithSpec } from '../../links.js';
import { BankSplit, BufferWrite, Entries, RingCommand, RingReply, type BufferWriteType } from '../links.js';
import { BufferBank } from './bank.js';
import { HalfAddress, RingReader } from './reader.js';
import { Ring, wrapped } from './ring.js';

/** How many layers the fetch may have begun that the sequencer has not finished. */
const MOST_OPEN_LAYERS = 3;

type PlacedType = StructType<{ entry: UIntType; lane: UIntType; atom: BitsType }>;

interface Region {
  readonly ring: Ring;
  readonly reader: RingReader;
  readonly first: UInt;
  readonly capacity: UInt;
}

/**
 * CBUF: one ring of input rows in the lower banks, and one of weights in the banks above. Layers with the same split
 * follow each other through the rings, so one is fetched while the one before runs. In a cycle it takes one atom, and
 * reads one chunk from each ring. It needs no clearing after reset, since nothing unwritten is ever used.
 */
export class ConvolutionBuffer extends Module<WithSpec> {
  /** The fetch opens each layer. A new split waits until all earlier layers are closed, and empties the rings. */
  open = sink(BankSplit);
  isSameSplit = output(Bool);
  dataWrites = sink(BufferWrite(this.params.spec));
  weightWrites = sink(BufferWrite(this.params.spec));

  hasOpenLayer = output(Bool);
  close = input(Bool);
  dataCommand = input(RingCommand(this.params.spec));
  dataReply = output(RingReply(this.params.spec));
  weightCommand = input(RingCommand(this.params.spec));
  weightReply = output(RingReply(this.params.spec));

  build(): void {
    const { spec } = this.params;
    const split = reg(BankSplit, { reset: { data: 0, weights: 0 } });
    const openLayers = reg(uint(MOST_OPEN_LAYERS).type, { reset: 0 });
    const isSameSplit = this.open.data.eq(split);
    this.open.ready.set(mux(isSameSplit, openLayers.ne(MOST_OPEN_LAYERS), openLayers.isZero()));
    when(this.open.fire, () => split.set(this.open.data));
    openLayers.set(openLayers.addWrap(this.open.fire.asUInt()).subWrap(this.close.asUInt()));
    this.isSameSplit.set(isSameSplit);
    this.hasOpenLayer.set(openLayers.anySet());

    const entriesOf = (lastBank: UInt): UInt =>
      lastBank.add(1).shl(indexBits(spec.bufferDepth)).truncate(Entries(spec).width);
    const clear = this.open.fire.and(isSameSplit.not());
    const data = this.region('data', uint(0), entriesOf(split.data), clear);
    const weight = this.region('weight', data.capacity, entriesOf(split.weights), clear);

    const dataWrite = this.placed(this.dataWrites, data);
    const weightWrite = this.placed(this.weightWrites, weight);
    const writes = arbitrate([dataWrite, weightWrite]).toFlow();
    const isWriting = delay(writes.valid, { reset: false });
    const write = delay(writes.data.item, { enable: writes.valid });

    const banks = range(spec.bufferBanks).map(
      () =>
        new BufferBank({
          depth: spec.bufferDepth,
          atomBits: 8 * spec.atomBytes,
          atomsPerEntry: spec.macChannels / spec.atomBytes,
        }),
    );
    const { isOdd, half } = write.entry.as(Struct({ isOdd: Bool, half: HalfAddress(spec) }));
    banks.forEach((bank, index) => {
      bank.write.set({
        valid: isWriting.and(half.bank.eq(index)),
        data: { row: half.row, isOdd, lane: write.lane, atom: write.atom },
      });
      const holdsData = split.data.ge(index);
      bank.reads.forEach((read, parity) => {
        const [forData, forWeights] = [data, weight].map(({ reader }) => reader.requests[parity]);
        const isHit = ({ valid, data: address }: typeof forData): Bool => valid.and(address.bank.eq(index));
        read.set({
          valid: mux(holdsData, isHit(forData), isHit(forWeights)),
          data: mux(holdsData, forData.data.row, forWeights.data.row),
        });
        for (const { reader } of [data, weight]) reader.banks[parity][index].set(bank.entries[parity]);
      });
    });
  }

  private region(name: 'data' | 'weight', first: UInt, capacity: UInt, clear: Bool): Region {
    const { spec } = this.params;
    const { read, release, keep, dropKept } = this[`${name}Command`];
    const ring = new Ring({ spec });
    ring.capacity.set(capacity);
    ring.clear.set(clear);
    ring.release.set(release);
    ring.keep.set(keep);
    ring.dropKept.set(dropKept);

    const reader = new RingReader({ spec });
    reader.ring.set({ first, capacity, head: ring.head });
    reader.read.set(read);
    this[`${name}Reply`].set({ stored: ring.stored, bytes: reader.bytes });
    return { ring, reader, first, capacity };
  }

  /** Lets a write pass once its whole block has room, and finds its entry. */
  private placed(writes: Stream<BufferWriteType>, { ring, first, capacity }: Region): Stream<PlacedType> {
    const { macChannels, atomBytes } = this.params.spec;
    const laneBits = indexBits(macChannels / atomBytes);
    ring.append.set({ valid: writes.fire.and(writes.data.isLast), data: writes.data.entries });
    const hasRoom = ring.stored.add(writes.data.entries).le(capacity);
    return writes.onlyWhen(hasRoom).map(({ atom, index }) => ({
      entry: wrapped(index.shr(laneBits).add(ring.tail), capacity).addWrap(first),
      lane: index.truncate(laneBits),
      atom,
    }));
  }
}

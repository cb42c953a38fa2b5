import {
  arbitrate,
  Bool,
  bundle,
  concat,
  delay,
  literal,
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
import { bankBytes } from '../../../parameters.js';
import type { WithSpec } from '../../links.js';
import {
  BankSplit,
  BufferWrite,
  Entries,
  hasTwoWritePorts,
  RingCommand,
  RingReply,
  Rooms,
  wordBytes,
  writeBytes,
  type BufferWriteType,
} from '../links.js';
import { BufferBank } from './bank.js';
import { HalfAddress, RingReader } from './reader.js';
import { Ring, wrapped } from './ring.js';

/** How many layers the fetch may have begun that the sequencer has not finished. */
const MOST_OPEN_LAYERS = 3;

type PlacedType = StructType<{ word: UIntType; lane: UIntType; skips: UIntType; atom: BitsType }>;

type RingName = 'data' | 'weight' | 'mask';

interface Region {
  readonly writes: Stream<PlacedType>;
  readonly reader: RingReader;
  readonly owns: (bank: number) => Bool;
}

/**
 * CBUF: one ring of input rows in the lower banks, one of weights in the banks above, and one of the masks of compressed
 * weights in the last bank. Layers with the same split follow each other through the rings, so one is fetched while the
 * one before runs. In a cycle it takes an atom through each write port, and reads one chunk from each ring. It needs no
 * clearing after reset, since nothing unwritten is ever used.
 */
export class ConvolutionBuffer extends Module<WithSpec> {
  /** The fetch opens each layer. A new split waits until all earlier layers are closed, and empties the rings. */
  open = sink(BankSplit);
  isSameSplit = output(Bool);
  dataWrites = sink(BufferWrite(this.params.spec));
  weightWrites = sink(BufferWrite(this.params.spec));
  maskWrites = this.params.spec.weightCompression ? sink(BufferWrite(this.params.spec)) : undefined;
  rooms = this.params.spec.weightCompression ? output(Rooms(this.params.spec)) : undefined;

  hasOpenLayer = output(Bool);
  close = input(Bool);
  dataCommand = input(RingCommand(this.params.spec));
  dataReply = output(RingReply(this.params.spec));
  weightCommand = input(RingCommand(this.params.spec));
  weightReply = output(RingReply(this.params.spec));
  maskCommand = this.params.spec.weightCompression ? input(RingCommand(this.params.spec)) : undefined;
  maskReply = this.params.spec.weightCompression ? output(RingReply(this.params.spec)) : undefined;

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
    const [dataEntries, lastBank] = [entriesOf(split.data), spec.bufferBanks - 1];
    const data = this.region('data', uint(0), dataEntries, clear, (bank) => split.data.ge(bank));
    const weight = this.region('weight', dataEntries, entriesOf(split.weights), clear, () => literal(Bool, true));
    const isLastBankSpare = split.data.add(split.weights).lt(lastBank - 1);
    const mask = spec.weightCompression
      ? this.region(
          'mask',
          uint(lastBank * spec.bufferDepth),
          uint(spec.bufferDepth, Entries(spec).width),
          clear,
          (bank) => isLastBankSpare.and(bank === lastBank),
        )
      : undefined;
    this.buildBanks(mask ? [data, mask, weight] : [data, weight]);
  }

  /** Each bank is read by the first region that owns it. */
  private buildBanks(regions: readonly Region[]): void {
    const { spec } = this.params;
    const [data, ...others] = regions;
    const ports = (hasTwoWritePorts(spec) ? [[data], others] : [regions]).map((served) => {
      const writes = arbitrate(served.map((region) => region.writes)).toFlow();
      const isWriting = delay(writes.valid, { reset: false });
      const { word, lane, skips, atom } = delay(writes.data.item, { enable: writes.valid });
      const { isOdd, half } = word.as(Struct({ isOdd: Bool, half: HalfAddress(spec) }));
      return { isWriting, bank: half.bank, write: bundle({ row: half.row, isOdd, lane, skips, atom }) };
    });

    const shape = {
      words: bankBytes(spec) / wordBytes(spec),
      atomBits: 8 * spec.atomBytes,
      atomsPerWord: wordBytes(spec) / spec.atomBytes,
    };
    const banks = range(spec.bufferBanks).map(
      () => new BufferBank({ ...shape, writesHalves: writeBytes(spec) < spec.atomBytes }),
    );
    banks.forEach((bank, index) => {
      const writes = ports.map((port) => bundle({ valid: port.isWriting.and(port.bank.eq(index)), data: port.write }));
      bank.write.set(writes.reduceRight((otherwise, own) => mux(data.owns(index), own, otherwise)));
      bank.reads.forEach((read, parity) => {
        const reads = regions
          .map(({ reader }) => reader.requests[parity])
          .map(({ valid, data }) => bundle({ valid: valid.and(data.bank.eq(index)), data: data.row }));
        read.set(reads.reduceRight((otherwise, own, i) => mux(regions[i].owns(index), own, otherwise)));
      });
    });
    for (const { reader } of regions) {
      const reached = banks.slice(-reader.params.banks);
      reader.banks.forEach((inputs, parity) => inputs.forEach((each, i) => each.set(reached[i].words[parity])));
    }
  }

  private region(name: RingName, first: UInt, capacity: UInt, clear: Bool, owns: Region['owns']): Region {
    const { spec } = this.params;
    const { read, release, keep, dropKept } = this[`${name}Command`]!;
    const ring = new Ring({ spec });
    ring.capacity.set(capacity);
    ring.clear.set(clear);
    ring.release.set(release);
    ring.keep.set(keep);
    ring.dropKept.set(dropKept);
    if (name !== 'data') this.rooms?.at(name === 'weight' ? 0 : 1).set(capacity.subWrap(ring.stored));

    const reader = new RingReader({ spec, banks: name === 'mask' ? 1 : spec.bufferBanks });
    reader.ring.set({ first, capacity, head: ring.head });
    reader.read.set(read);
    this[`${name}Reply`]!.set({ stored: ring.stored, bytes: reader.bytes });
    return { writes: this.placed(this[`${name}Writes`]!, ring, first, capacity), reader, owns };
  }

  /** Lets a write pass once its whole block has room, and finds its word. */
  private placed(writes: Stream<BufferWriteType>, ring: Ring, first: UInt, capacity: UInt): Stream<PlacedType> {
    const { spec } = this.params;
    const [inEntry, inWord] = [spec.macChannels, wordBytes(spec)].map((bytes) => indexBits(bytes / spec.atomBytes));
    ring.append.set({ valid: writes.fire.and(writes.data.isLast), data: writes.data.entries });
    const hasRoom = ring.stored.add(writes.data.entries).le(capacity);
    return writes.onlyWhen(hasRoom).map(({ atom, index, skips }) => {
      const entry = wrapped(index.shr(inEntry).add(ring.tail), capacity).addWrap(first);
      const place = concat(entry, index.truncate(inEntry));
      return { word: place.shr(inWord), lane: place.truncate(inWord), skips, atom };
    });
  }
}

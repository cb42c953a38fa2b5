/** What passes between the parts of the convolution pipeline. */

import { Bits, Bool, Flow, indexBits, SInt, Struct, UInt, Vec } from '../../../../dsl/index.js';
import type { BitsType, BoolType, FlowType, SIntType, StructType, UIntType, VecType } from '../../../../dsl/index.js';
import { busesOf, hasWideTypes, type NvdlaSpec } from '../../parameters.js';
import { Atom } from '../links.js';

/** An 8-bit feature or weight. */
export const Element = SInt(8);

/** One feature or weight. Where the spec has wide types: an int16, the bits of an fp16, or an int8 sign-extended. */
export const Lane = (spec: NvdlaSpec): SIntType => (hasWideTypes(spec) ? SInt(16) : Element);

/** What the MAC array takes in a cycle: one lane for each channel, in every precision. */
export const Chunk = (spec: NvdlaSpec): VecType<SIntType> => Vec(Lane(spec), spec.macChannels);

/** A word of the buffer's RAMs holds the widest chunk. */
export const wordBytes = (spec: NvdlaSpec): number => Chunk(spec).width / 8;

/** One bit where a feature is built, and none where it is not, so that it then costs nothing. */
export const Flag = (isBuilt: boolean): UIntType => UInt(isBuilt ? 1 : 0);

/** From none to all of the buffer's entries. Here an entry is always AC bytes; one of the v1 register map is two. */
export const Entries = ({ bufferBanks, bufferDepth }: NvdlaSpec): UIntType =>
  UInt(indexBits(bufferBanks * bufferDepth) + 1);

/** From none to all of a chunk's lanes. */
export const Lanes = ({ macChannels }: NvdlaSpec): UIntType => UInt(indexBits(macChannels) + 1);

/** Bytes from the head of a ring. Padding on the left makes it negative. */
export const RingOffset = (spec: NvdlaSpec): SIntType => SInt(Entries(spec).width + indexBits(spec.macChannels) + 1);

export const KernelIndex = ({ macKernels }: NvdlaSpec): UIntType => UInt(indexBits(macKernels));

export const BatchIndex = ({ batches }: NvdlaSpec): UIntType => UInt(batches ? 5 : 0);

/** A Winograd tile's elements. */
export const TILE_ELEMENTS = 16;

/** The entries that are free in the ring of weights, and in that of masks. */
export const Rooms = (spec: NvdlaSpec): VecType<UIntType> => Vec(Entries(spec), 2);

/** Each ring's number of banks, minus one. */
export const BankSplit = Struct({ data: UInt(5), weights: UInt(5) });

/** What is written at a time: an atom, or half of one where that is the size of a piece of Winograd's layout. */
export function writeBytes({ winograd, atomBytes, macChannels }: NvdlaSpec): number {
  return winograd && atomBytes === macChannels ? atomBytes / 2 : atomBytes;
}

/** 16-bit types double the traffic. Where a bus can bring two atoms in a cycle, rows and weights then have a write port each. */
export const hasTwoWritePorts = (spec: NvdlaSpec): boolean =>
  hasWideTypes(spec) && busesOf(spec).some(({ dataBits }) => dataBits > 8 * spec.atomBytes);

export type BufferWriteType = StructType<{
  atom: BitsType;
  index: UIntType;
  skips: UIntType;
  entries: UIntType;
  isLast: BoolType;
}>;

/**
 * Atom number `index` of a block of `entries` entries at a ring's tail. The ring gains the block at `isLast`. Where
 * `writeBytes` is half an atom, `skips` has a bit for each half, low first, that is to be left as it is.
 */
export function BufferWrite(spec: NvdlaSpec): BufferWriteType {
  const index = UInt(Entries(spec).width - 1 + indexBits(spec.macChannels / spec.atomBytes));
  const skips = UInt(writeBytes(spec) < spec.atomBytes ? 2 : 0);
  return Struct({ atom: Atom(spec), index, skips, entries: Entries(spec), isLast: Bool });
}

export type RingReadType = StructType<{ offset: SIntType; firstByte: UIntType; endByte: UIntType }>;

/** A word's worth at `offset`, of which the bytes from `firstByte` up to, but not including, `endByte` are wanted. */
export function RingRead(spec: NvdlaSpec): RingReadType {
  const Bytes = UInt(indexBits(wordBytes(spec)) + 1);
  return Struct({ offset: RingOffset(spec), firstByte: Bytes, endByte: Bytes });
}

export type RingCommandType = StructType<{
  read: FlowType<RingReadType>;
  release: FlowType<UIntType>;
  keep: FlowType<UIntType>;
  dropKept: BoolType;
}>;

/** The sequencer reads a ring, and frees entries at its head. It may instead `keep` some, for the next layer to drop. */
export function RingCommand(spec: NvdlaSpec): RingCommandType {
  return Struct({
    read: Flow(RingRead(spec)),
    release: Flow(Entries(spec)),
    keep: Flow(Entries(spec)),
    dropKept: Bool,
  });
}

export type RingReplyType = StructType<{ stored: UIntType; bytes: BitsType }>;

/** `bytes` is one chunk from any offset, `READ_LATENCY` cycles after the read. */
export const RingReply = (spec: NvdlaSpec): RingReplyType =>
  Struct({ stored: Entries(spec), bytes: Bits(Chunk(spec).width) });

export const READ_LATENCY = 3;

export type WeightsType = StructType<{ kernel: UIntType; values: VecType<SIntType> }>;

/** In a 16-bit layer too, the top bit of `kernel` names the half of the array. The bit below it is then 0. */
export const Weights = (spec: NvdlaSpec): WeightsType => Struct({ kernel: KernelIndex(spec), values: Chunk(spec) });

export type StepType = StructType<{
  startsTap: BoolType;
  isFirstTap: BoolType;
  delivers: BoolType;
  endsLayer: BoolType;
  lastKernel: UIntType;
}>;

/** What the accumulator must know of one pass through the MAC array. */
export function Step(spec: NvdlaSpec): StepType {
  return Struct({ startsTap: Bool, isFirstTap: Bool, delivers: Bool, endsLayer: Bool, lastKernel: KernelIndex(spec) });
}

/** A stripe is the run of output positions that share each set of weights. Twice the kernels hides any weight load. */
export const longestStripe = ({ macKernels }: NvdlaSpec): number => 2 * macKernels;

/** Results that may be on their way to SDP: a stripe, and enough more to cover the round trip of their credits. */
export const deliveryDepth = (spec: NvdlaSpec): number => Math.max(32, longestStripe(spec) + 8);

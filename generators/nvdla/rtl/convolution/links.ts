/** What passes between the parts of the convolution pipeline. */

import { Bits, Bool, Flow, indexBits, SInt, Struct, UInt, Vec } from '../../../../dsl/index.js';
import type { BitsType, BoolType, FlowType, SIntType, StructType, UIntType, VecType } from '../../../../dsl/index.js';
import type { NvdlaSpec } from '../../parameters.js';
import { Atom } from '../links.js';

/** One feature or weight. */
export const Element = SInt(8);

/** What the MAC array takes in a cycle, and what an entry of the buffer holds. */
export const Chunk = ({ macChannels }: NvdlaSpec): VecType<SIntType> => Vec(Element, macChannels);

/** From none to all of the buffer's entries. */
export const Entries = ({ bufferBanks, bufferDepth }: NvdlaSpec): UIntType =>
  UInt(indexBits(bufferBanks * bufferDepth) + 1);

/** From none to all of a chunk's lanes. */
export const Lanes = ({ macChannels }: NvdlaSpec): UIntType => UInt(indexBits(macChannels) + 1);

/** Bytes from the head of a ring. Padding on the left makes it negative. */
export const RingOffset = (spec: NvdlaSpec): SIntType => SInt(Entries(spec).width + indexBits(spec.macChannels) + 1);

export const KernelIndex = ({ macKernels }: NvdlaSpec): UIntType => UInt(indexBits(macKernels));

/** Each ring's number of banks, minus one. */
export const BankSplit = Struct({ data: UInt(5), weights: UInt(5) });

export type BufferWriteType = StructType<{ atom: BitsType; index: UIntType; entries: UIntType; isLast: BoolType }>;

/** Atom number `index` of a block of `entries` entries at a ring's tail. The ring gains the block at `isLast`. */
export function BufferWrite(spec: NvdlaSpec): BufferWriteType {
  const index = UInt(Entries(spec).width - 1 + indexBits(spec.macChannels / spec.atomBytes));
  return Struct({ atom: Atom(spec), index, entries: Entries(spec), isLast: Bool });
}

export type RingReadType = StructType<{ offset: SIntType; firstLane: UIntType; endLane: UIntType }>;

/** A chunk at `offset`, of which the lanes from `firstLane` up to, but not including, `endLane` are wanted. */
export function RingRead(spec: NvdlaSpec): RingReadType {
  return Struct({ offset: RingOffset(spec), firstLane: Lanes(spec), endLane: Lanes(spec) });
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

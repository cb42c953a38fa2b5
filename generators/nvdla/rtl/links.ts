/** The links between NVDLA's engines, and between them and the memory interface. */

import {
  Bits,
  Bool,
  concat,
  indexBits,
  input,
  output,
  SInt,
  sink,
  source,
  Struct,
  UInt,
  Vec,
} from '../../../dsl/index.js';
import type {
  BitsType,
  BoolType,
  Signal,
  SIntType,
  Stream,
  StructType,
  UIntType,
  VecType,
} from '../../../dsl/index.js';
import { registerPort, type RegisterPort } from '../../parts/register-file.js';
import { hasWideTypes, type NvdlaSpec } from '../parameters.js';
import { BLOCK_BYTES } from '../registers/index.js';

/** Every hardware module of NVDLA that depends on the spec takes at least this. */
export interface WithSpec {
  readonly spec: NvdlaSpec;
}

/** A width, height or channel count, stored minus one. */
export const Size = UInt(13);

/** The bits of a word's index within its register block. */
export const BLOCK_INDEX_BITS = indexBits(BLOCK_BYTES / 4);

/** The port of one register block. */
export const blockPort = (): RegisterPort => registerPort(BLOCK_INDEX_BITS);

export interface UnitPort extends RegisterPort {
  /** One of the unit's groups is enabled. */
  readonly isBusy: Bool;
}

/** The port of a unit that runs layers. */
export const unitPort = (): UnitPort => ({ ...blockPort(), isBusy: output(Bool) });

/** Of a block's port, only what the register bus sees. */
export const busSide = ({ request, readData }: RegisterPort): RegisterPort => ({ request, readData });

/** One cycle of `valid` when a layer is done, with the register group that it ran in. */
export const Interrupt = Struct({ valid: Bool, group: UInt(1) });

/** Inside the design, addresses and strides count atoms. */
export const AtomAddress = ({ addressBits, atomBytes }: NvdlaSpec): UIntType =>
  UInt(addressBits - indexBits(atomBytes));

export function atomAddress(spec: NvdlaSpec, high: UInt, low: UInt): UInt {
  return concat(high, low).truncate(spec.addressBits).shr(indexBits(spec.atomBytes));
}

export function atomStride(spec: NvdlaSpec, bytes: UInt): UInt {
  return bytes.shr(indexBits(spec.atomBytes));
}

export const Atom = ({ atomBytes }: NvdlaSpec): BitsType => Bits(8 * atomBytes);

/** Enough for the longest line: 8,192 positions of four-byte operands. */
export const RUN_LENGTH_BITS = 15;

export type RunType = StructType<{ address: UIntType; lastWord: UIntType }>;

/** Atoms that lie one after another. `lastWord` is their number, minus one. */
export const Run = (spec: NvdlaSpec): RunType =>
  Struct({ address: AtomAddress(spec), lastWord: UInt(RUN_LENGTH_BITS) });

/**
 * The atoms of each run come back in order. The memory interface buffers what it has asked the bus for, so a client
 * may issue runs far ahead, and may stall `atoms` for any time.
 */
export interface ReadPort {
  /** Holds still while a run is under way. */
  readonly isPrimary: Bool;
  readonly runs: Stream<RunType>;
  readonly atoms: Stream<BitsType>;
}

/** One atom is written for each that the runs name, in order. */
export interface WritePort extends ReadPort {
  /** Every run that has been accepted is in memory, as the bus has confirmed. Low from the cycle after a run passes. */
  readonly isIdle: Bool;
}

/** A client's side of the link. */
export function readPort(spec: NvdlaSpec): ReadPort {
  return { isPrimary: output(Bool), runs: source(Run(spec)), atoms: sink(Atom(spec)) };
}

/** A client's side of the link. */
export function writePort(spec: NvdlaSpec): WritePort {
  return { isPrimary: output(Bool), runs: source(Run(spec)), atoms: source(Atom(spec)), isIdle: input(Bool) };
}

/** The elements that SDP takes and gives in a cycle: those of its widest stage. */
export function sdpLanes({ bs, bn, ew, bsThroughput, bnThroughput, ewThroughput }: NvdlaSpec): number {
  return Math.max(bs ? bsThroughput : 1, bn ? bnThroughput : 1, ew ? ewThroughput : 1);
}

/**
 * A convolution finishes this many surfaces together. Its results, and all that SDP and PDP make of them, come in this
 * order, outermost first: group of surfaces (the last may be short), row, column, surface in the group, channel.
 * Surfaces are whole, with their padding channels. A cube from memory comes in the same order with groups of one.
 *
 * With batches, each group of surfaces comes for every batch in turn. With Winograd, the positions come in tiles of
 * 2 x 2, and both the tiles and their positions row by row. Neither goes on to PDP.
 *
 * An item never spans two atoms, so a 16-bit layer uses only as many of its lanes as such an atom has channels.
 */
export const surfacesPerGroup = ({ macKernels, atomBytes }: NvdlaSpec): number => macKernels / atomBytes;

/** From CACC to SDP: integers or fp32's bits. It may be offered before SDP has started the layer that takes it. */
export const Sums = (spec: NvdlaSpec): VecType<SIntType> => Vec(SInt(32), sdpLanes(spec));

export type SdpResultsType = StructType<{ elements: VecType<SIntType>; isFromConvolution: BoolType }>;

/** The widest element in memory. A narrower one is sign-extended to this, and an fp16 is its bits. */
export const elementBits = (spec: NvdlaSpec): number => (hasWideTypes(spec) ? 16 : 8);

/** From SDP to PDP. `isFromConvolution` tells the order, and is the same throughout a layer. */
export const SdpResults = (spec: NvdlaSpec): SdpResultsType =>
  Struct({ elements: Vec(SInt(elementBits(spec)), sdpLanes(spec)), isFromConvolution: Bool });

export type Interrupt = Signal<typeof Interrupt>;

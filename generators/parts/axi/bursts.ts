/** From runs of words to bursts of beats. */

import {
  Bool,
  bundle,
  concat,
  indexBits,
  input,
  mux,
  reg,
  Stream,
  Struct,
  UInt,
  uint,
  when,
} from '../../../dsl/index.js';
import type { StructType, UIntType } from '../../../dsl/index.js';
import { checkBus, checkPowerOfTwo, type AxiBus } from './channels.js';

const WIDEST_WORD = 4096;

export interface AxiEngineParams {
  readonly bus: AxiBus;
  /** A power of two from 8, narrower or wider than the bus. */
  readonly wordBits: number;
  /** The width of a run's `lastWord`. */
  readonly lengthBits: number;
  /** Adds the input `longestLen`, for an engine that serves buses whose longest bursts differ. */
  readonly adjustableBurst?: boolean;
}

export type WordRunType = StructType<{ address: UIntType; lastWord: UIntType }>;

/** Words that lie one after another. `address` counts words, and `lastWord` is their number, minus one. */
export function WordRun({ bus, wordBits, lengthBits }: AxiEngineParams): WordRunType {
  checkBus(bus);
  checkPowerOfTwo("An AXI engine's wordBits", wordBits, 8, WIDEST_WORD);
  return Struct({ address: UInt(bus.addressBits - indexBits(wordBits / 8)), lastWord: UInt(lengthBits) });
}

export type BurstType = StructType<{ address: UIntType; len: UIntType }>;

/** `address` counts beats, and `len` is their number, minus one. */
export const Burst = ({ addressBits, dataBits, maxBurst }: AxiBus): BurstType =>
  Struct({ address: UInt(addressBits - indexBits(dataBits / 8)), len: UInt(indexBits(maxBurst)) });

/** The bits that number the words in a beat, which are its lanes. None unless the bus is wider than the word. */
export const laneBitsOf = ({ bus, wordBits }: AxiEngineParams): number =>
  indexBits(Math.max(1, bus.dataBits / wordBits));

/** An input or a constant: the beats in the longest burst, which are a power of two, minus one. */
export function longestLenOf({ bus, adjustableBurst }: AxiEngineParams): UInt {
  const { len } = Burst(bus).fields;
  return adjustableBurst ? input(len) : uint(bus.maxBurst - 1, len.width);
}

export type LanesType = StructType<{ first: UIntType; last: UIntType }>;

/** `lanes` tells where the wanted words begin in the first beat, and where they end in the last. */
export type PlacedBurstType = StructType<{ burst: BurstType; lanes: LanesType }>;

/**
 * Cuts runs at every multiple of the longest burst, which is at most 1 KiB, so no burst crosses 4 KiB. Latency 1, and
 * a burst every cycle, also from one run to the next.
 */
export function cutIntoBursts(
  runs: Stream<WordRunType>,
  params: AxiEngineParams,
  longestLen: UInt,
): Stream<PlacedBurstType> {
  const laneBits = laneBitsOf(params);
  const pieceBits = indexBits(Math.max(1, params.wordBits / params.bus.dataBits));
  const startLane = runs.data.address.truncate(laneBits);
  const reach = laneBits > 0 ? runs.data.lastWord.add(startLane) : runs.data.lastWord;
  const lastBeat = concat(reach.shr(laneBits), uint(2 ** pieceBits - 1, pieceBits));

  const hasRun = reg(Bool, { reset: false });
  const address = reg(Burst(params.bus).fields.address);
  const beatsAfter = reg(lastBeat.type);
  const [firstLane, lastLane] = [reg(UInt(laneBits)), reg(UInt(laneBits))];

  const room = longestLen.and(address.truncate(longestLen.width).not());
  const endsRun = beatsAfter.le(room);
  const data = bundle({
    burst: { address, len: mux(endsRun, beatsAfter.truncate(room.width), room) },
    lanes: { first: firstLane, last: mux(endsRun, lastLane, uint(2 ** laneBits - 1, laneBits)) },
  });
  const bursts = new Stream({ valid: hasRun, data });

  runs.ready.set(hasRun.implies(bursts.ready.and(endsRun)));
  when(runs.ready, () => hasRun.set(runs.valid));
  when(runs.fire, () => {
    address.set(runs.data.address.shr(laneBits).shl(pieceBits));
    beatsAfter.set(lastBeat);
    firstLane.set(startLane);
    lastLane.set(reach.truncate(laneBits));
  }).elseWhen(bursts.fire, () => {
    address.set(address.or(longestLen).addWrap(1));
    beatsAfter.set(beatsAfter.addWrap(room.truncate(beatsAfter.width).not()));
    firstLane.set(0);
  });
  return bursts;
}

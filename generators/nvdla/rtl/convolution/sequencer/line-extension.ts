/**
 * Line extension: where a kernel row fills only a half or a quarter of a chunk, one pass takes two or four rows. A read
 * of one input row then serves as many positions, and a transposition sorts the block's reads into its positions.
 */

import { Bits, bundle, concat, delay, indexBits, mux, range, select, UInt, Vec } from '../../../../../dsl/index.js';
import type { Bool, Signal, SIntType, VecType } from '../../../../../dsl/index.js';
import { MOST_EXTENSION, type SegmentsType } from './settings.js';

type Chunk = Signal<VecType<SIntType>>;

export const TRANSPOSE_LATENCY = 3;

/**
 * For each extension and each quarter of a chunk: the segment that it takes, and which quarter of that segment.
 * With four segments the middle two trade places, so that the first step of the transposition serves two as well.
 */
const QUARTERS = [
  [
    [0, 0],
    [0, 1],
    [0, 2],
    [0, 3],
  ],
  [
    [0, 0],
    [0, 1],
    [1, 0],
    [1, 1],
  ],
  [
    [0, 0],
    [2, 0],
    [1, 0],
    [3, 0],
  ],
];

/** Moves each segment from its multiple of `pitch` to its own half or quarter of the chunk. */
export function spread(chunk: Chunk, { extension, pitch }: Signal<SegmentsType>): Chunk {
  const lanes = chunk.length / MOST_EXTENSION;
  const laneBits = chunk.type.element.width;
  const quarters = range(MOST_EXTENSION).map((quarter) => {
    const starts = QUARTERS.map((layout) => layout[quarter]).map(([segment, part]) =>
      pitch
        .mul(segment)
        .add(part * lanes)
        .truncate(pitch.width - 1),
    );
    const start = select(extension, starts);
    return chunk
      .asBits()
      .asUInt()
      .shr(start.shl(indexBits(laneBits)))
      .truncate(laneBits * lanes);
  });
  return concat(...quarters.reverse()).as(chunk.type);
}

/** Puts four segments back in their order, which matters only in fp16, where the first of several NaNs wins. */
export function inRowOrder(chunk: Chunk, { extension }: Signal<SegmentsType>): Chunk {
  const [q0, q1, q2, q3] = chunk.as(Vec(Bits(chunk.type.width / MOST_EXTENSION), MOST_EXTENSION)).elements;
  const isTraded = extension.eq(indexBits(MOST_EXTENSION));
  return bundle([q0, mux(isTraded, q2, q1), mux(isTraded, q1, q2), q3]).as(chunk.type);
}

/** Whether each lane of a spread chunk lies within its segment's `pitch` elements. */
export function lanesInSegments(length: number, { extension, pitch }: Signal<SegmentsType>): Bool[] {
  return range(length).map((lane) =>
    extension.isZero().or(pitch.gt(mux(extension.eq(1), lane % (length / 2), lane % (length / 4)))),
  );
}

/**
 * Read `phase` of a block holds one row at each of the block's positions. `TRANSPOSE_LATENCY` cycles later, the result
 * holds every row at position `phase`. A block's reads come in consecutive cycles, and `phase` is 0 between blocks.
 */
export function transpose(chunk: Chunk, phase: UInt): Chunk {
  const [q0, q1, q2, q3] = chunk.as(Vec(Bits(chunk.type.width / MOST_EXTENSION), MOST_EXTENSION)).elements;
  const [a0, a2] = exchange(q0, q2, phase.bit(0), 1);
  const [a1, a3] = exchange(q1, q3, phase.bit(0), 1);
  const inSecondHalf = delay(phase.bit(1));
  const [b0, b1] = exchange(a0, a1, inSecondHalf, 2);
  const [b2, b3] = exchange(a2, a3, inSecondHalf, 2);
  return bundle([b0, b1, b2, b3]).as(chunk.type);
}

/** Delays both by `cycles`. Where `swaps`, `low` trades places with the `high` of that many cycles before. */
function exchange(low: Bits, high: Bits, swaps: Bool, cycles: number): [Bits, Bits] {
  const earlier = delay(high, { cycles });
  const later = delay(mux(swaps, earlier, low), { cycles });
  return [later, mux(swaps, low, earlier)];
}

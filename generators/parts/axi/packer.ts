import { Bits, Bool, literal, mux, oneHot, range, reg, Stream, Struct, UInt, Vec, when } from '../../../dsl/index.js';
import type { BitsType, BoolType, StructType, VecType } from '../../../dsl/index.js';
import type { WordRunType } from './bursts.js';

/** The words of a beat, and which of them are to be written. */
export type PackedBeatType = StructType<{ words: VecType<BitsType>; isWritten: VecType<BoolType> }>;

/**
 * Puts each word in its lane of a wider beat. A word every cycle, and a beat leaves with its last word. Runs never share
 * a beat. Lanes that are not written repeat another word, so that none is ever unknown.
 */
export function packIntoBeats(
  runs: Stream<WordRunType>,
  words: Stream<BitsType>,
  laneBits: number,
): Stream<PackedBeatType> {
  const lanes = 2 ** laneBits;
  const hasRun = reg(Bool, { reset: false });
  const lane = reg(UInt(laneBits));
  const wordsAfter = reg(runs.data.lastWord.type);
  const isHeld = range(lanes - 1).map(() => reg(Bool, { reset: false }));
  const held = range(lanes - 1).map(() => reg(Bits(words.data.width)));

  const isAt = oneHot(lane);
  const endsRun = wordsAfter.isZero();
  const endsBeat = endsRun.or(lane.allSet());
  const type = Struct({ words: Vec(words.data.type, lanes), isWritten: Vec(Bool, lanes) });
  const beats = new Stream({
    valid: hasRun.and(words.valid, endsBeat),
    data: literal(type, {
      words: [...held.map((word, i) => mux(isHeld[i], word, words.data)), words.data],
      isWritten: isAt.map((isHere, i) => isHere.or(isHeld[i] ?? false)),
    }),
  });

  words.ready.set(hasRun.and(endsBeat.implies(beats.ready)));
  runs.ready.set(hasRun.implies(words.fire.and(endsRun)));
  when(runs.ready, () => hasRun.set(runs.valid));
  when(words.fire, () => {
    lane.set(lane.addWrap(1));
    wordsAfter.set(wordsAfter.subWrap(1));
    isHeld.forEach((each, i) => each.set(endsBeat.not().and(each.or(isAt[i]))));
    held.forEach((word, i) => when(isAt[i], () => word.set(words.data)));
  });
  when(runs.fire, () => {
    lane.set(runs.data.address.truncate(laneBits));
    wordsAfter.set(runs.data.lastWord);
  });
  return beats;
}

import { bundle, countTrue, delay, mux, type Bits, type Bool, type UInt } from '../../../../../dsl/index.js';
import type { NvdlaSpec } from '../../../parameters.js';
import { fp16 } from '../../floats.js';
import { Words } from './unpacker.js';

/** What two of CDMA's counters gain in a cycle. They exist only with fp16. */
export interface SpecialCounts {
  readonly nans: UInt;
  readonly infinities: UInt;
}

export interface Screening {
  readonly atom: Bits;
  readonly passes: Bool;
  /** Whether the element at this byte counts. By default all do. */
  readonly isCounted?: (byte: number) => Bool;
  readonly isFloat: Bool;
  readonly clearsNans: Bool;
  readonly counts: SpecialCounts;
}

/** The atom, with its NaNs cleared on request. Its NaNs and infinities are counted in the cycle after it passes. */
export function screenFloats(spec: NvdlaSpec, screening: Screening): Bits {
  const { atom, passes, isCounted, isFloat, clearsNans, counts } = screening;
  if (!spec.fp16) return atom;
  const words = atom.as(Words(spec));
  const isNan = words.map((word) => isFloat.and(fp16.isNaN(word)));
  const isInfinite = words.map((word) => isFloat.and(fp16.isInfinite(word)));
  const countOf = (finds: Bool[]): UInt => {
    const found = countTrue(finds.map((each, lane) => each.and(isCounted?.(2 * lane) ?? true)));
    return delay(mux(passes, found, 0), { reset: 0 });
  };
  counts.nans.set(countOf(isNan));
  counts.infinities.set(countOf(isInfinite));
  return bundle(words.map((word, lane) => mux(isNan[lane].and(clearsNans), 0, word))).asBits();
}

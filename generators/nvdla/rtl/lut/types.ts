/** What the parts of the look-up table share. */

import { Bool, Flow, SInt, Struct, UInt } from '../../../../dsl/index.js';
import type { BoolType, Signal, SIntType, StructType } from '../../../../dsl/index.js';
import type { NvdlaSpec } from '../../parameters.js';
import { fp17, fp32 } from '../floats.js';

/** Where the two users of the table differ. */
export interface LutArithmetic {
  /** The input, and each table's START. */
  readonly inputBits: number;
  readonly endBits: number;
  /** A slope's term saturates to this width, and then the sum to `sumBits`. */
  readonly termBits: number;
  readonly sumBits: number;
  readonly resultBits: number;
  /** What a hit rounds: its `whole` exact value, or only the `step` from the entry below, with a 16-bit fraction. */
  readonly rounds: 'whole' | 'step';
  /** Also looks up fp32 numbers, in the input's low bits. They give an fp17 or an fp32, whichever fills the result. */
  readonly hasFloats: boolean;
}

type DataTypes = Pick<NvdlaSpec, 'int16' | 'fp16'>;

export function sdpLut({ fp16 }: DataTypes): LutArithmetic {
  return { inputBits: 32, endBits: 32, termBits: 32, sumBits: 32, resultBits: 32, rounds: 'whole', hasFloats: fp16 };
}

/** CDP does not saturate the term. Seventeen bits do no harm, since a larger term saturates the sum anyway. */
export function cdpLut({ int16, fp16 }: DataTypes): LutArithmetic {
  const inputBits = int16 ? 38 : fp16 ? fp32.type.width : 22;
  const resultBits = fp16 ? fp17.type.width : 16;
  return { inputBits, endBits: 38, termBits: 17, sumBits: 16, resultBits, rounds: 'step', hasFloats: fp16 };
}

/** The index settings that integers need. Floating point needs all 8 bits of each. */
export const IndexSelect = SInt(6);
export const IndexOffset = SInt(7);

export const Entry = SInt(16);
/** An entry's place in its table, from 0 to 256. */
export const EntryIndex = UInt(9);
export const EntryPlace = Struct({ isLo: Bool, index: EntryIndex });
export const EntryWrite = Flow(Struct({ place: EntryPlace, entry: Entry }));

const Slope = Struct({ scale: SInt(16), shift: SInt(5) });

export type TableSettingsType = StructType<{
  start: SIntType;
  end: SIntType;
  indexSelect: SIntType;
  under: typeof Slope;
  over: typeof Slope;
}>;

export type LutSettingsType = StructType<{
  le: TableSettingsType;
  lo: TableSettingsType;
  isExponent: BoolType;
  indexOffset: SIntType;
  prefersLo: StructType<{ under: BoolType; over: BoolType; hybrid: BoolType }>;
}>;

export function LutSettings({ inputBits, endBits, hasFloats }: LutArithmetic): LutSettingsType {
  const [indexSelect, indexOffset] = hasFloats ? [SInt(8), SInt(8)] : [IndexSelect, IndexOffset];
  const table = Struct({ start: SInt(inputBits), end: SInt(endBits), indexSelect, under: Slope, over: Slope });
  const prefersLo = Struct({ under: Bool, over: Bool, hybrid: Bool });
  return Struct({ le: table, lo: table, isExponent: Bool, indexOffset, prefersLo });
}

export type LutSettings = Signal<LutSettingsType>;

/** Every input but a NaN falls in exactly one class. */
export const LUT_CLASSES = ['underflow', 'overflow', 'hybrid', 'leHit', 'loHit'] as const;
export type LutClass = (typeof LUT_CLASSES)[number];

export function byClass<V>(each: (name: LutClass) => V): Record<LutClass, V> {
  return Object.fromEntries(LUT_CLASSES.map((name) => [name, each(name)])) as Record<LutClass, V>;
}

/** High for one cycle for each input of that class. */
export const Classes = Struct(byClass(() => Bool));

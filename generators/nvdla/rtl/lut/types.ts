/** What the parts of the look-up table share. */

import { Bool, Flow, SInt, Struct, UInt } from '../../../../dsl/index.js';
import type { BoolType, Signal, SIntType, StructType } from '../../../../dsl/index.js';

/** Where the two users of the table differ. */
export interface LutArithmetic {
  /** The input, and each table's START. */
  readonly inputBits: number;
  readonly endBits: number;
  /** A slope's term saturates to this width, and then the sum to `resultBits`. */
  readonly termBits: number;
  readonly resultBits: number;
  /** What a hit rounds: its `whole` exact value, or only the `step` from the entry below, with a 16-bit fraction. */
  readonly rounds: 'whole' | 'step';
}

export const SDP_LUT: LutArithmetic = { inputBits: 32, endBits: 32, termBits: 32, resultBits: 32, rounds: 'whole' };
/** CDP does not saturate the term. Seventeen bits do no harm, since a larger term saturates the sum anyway. */
export const CDP_LUT: LutArithmetic = { inputBits: 22, endBits: 38, termBits: 17, resultBits: 16, rounds: 'step' };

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

export function LutSettings({ inputBits, endBits }: LutArithmetic): LutSettingsType {
  const table = Struct({ start: SInt(inputBits), end: SInt(endBits), indexSelect: SInt(6), under: Slope, over: Slope });
  const prefersLo = Struct({ under: Bool, over: Bool, hybrid: Bool });
  return Struct({ le: table, lo: table, isExponent: Bool, indexOffset: SInt(7), prefersLo });
}

export type LutSettings = Signal<LutSettingsType>;

/** Every input falls in exactly one class. */
export const LUT_CLASSES = ['underflow', 'overflow', 'hybrid', 'leHit', 'loHit'] as const;
export type LutClass = (typeof LUT_CLASSES)[number];

export function byClass<V>(each: (name: LutClass) => V): Record<LutClass, V> {
  return Object.fromEntries(LUT_CLASSES.map((name) => [name, each(name)])) as Record<LutClass, V>;
}

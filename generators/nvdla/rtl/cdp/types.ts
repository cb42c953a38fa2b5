/** What passes between CDP's modules. */

import { Bool, SInt, Struct, UInt, Vec } from '../../../../dsl/index.js';
import type { BoolType, SIntType, StructType, UIntType, VecType } from '../../../../dsl/index.js';
import type { NvdlaSpec } from '../../parameters.js';
import { NORMALISATION_LENGTHS } from '../../registers/index.js';
import { CDP_LUT } from '../lut/index.js';

/** The most channels on each side that add to a channel's sum. */
export const REACH = (Math.max(...NORMALISATION_LENGTHS) - 1) / 2;

export const ELEMENT_BITS = 8;
/** An element after the input converter. */
export const Value = SInt(ELEMENT_BITS + 1);
export const Square = UInt(2 * Value.width - 1);
export const Channel = Struct({ value: Value, square: Square });

export const Values = ({ cdpThroughput }: NvdlaSpec): VecType<SIntType> => Vec(Value, cdpThroughput);

type SquaredAtomType = StructType<{ channels: VecType<typeof Channel>; hasBelow: BoolType; hasAbove: BoolType }>;

/** `hasBelow` and `hasAbove` tell whether the position has surfaces of lower and of higher channels. */
export const SquaredAtom = ({ atomBytes }: NvdlaSpec): SquaredAtomType =>
  Struct({ channels: Vec(Channel, atomBytes), hasBelow: Bool, hasAbove: Bool });

/** `squares` has `REACH` more on each side than there are values. */
export const Neighbourhood = (spec: NvdlaSpec): StructType<{ values: VecType<SIntType>; squares: VecType<UIntType> }> =>
  Struct({ values: Values(spec), squares: Vec(Square, spec.cdpThroughput + 2 * REACH) });

/** What the look-up table takes or gives, with the channels' own values beside it. */
export const WithValues = (
  spec: NvdlaSpec,
  side: 'inputBits' | 'resultBits',
): StructType<{ values: VecType<SIntType>; carried: VecType<SIntType> }> =>
  Struct({ values: Vec(SInt(CDP_LUT[side]), spec.cdpThroughput), carried: Values(spec) });

export const Conversion = (
  offsetBits: number,
  shiftBits: number,
): StructType<{ offset: SIntType; scale: SIntType; shift: UIntType }> =>
  Struct({ offset: SInt(offsetBits), scale: SInt(16), shift: UInt(shiftBits) });

/** What passes between CDP's modules. */

import { Bool, SInt, Struct, UInt, Vec } from '../../../../dsl/index.js';
import type { BoolType, SIntType, StructType, UIntType, VecType } from '../../../../dsl/index.js';
import type { NvdlaSpec } from '../../parameters.js';
import { NORMALISATION_LENGTHS } from '../../registers/index.js';
import { cdpLut } from '../lut/index.js';
import { bytesOf, dataTypesOf, type DataType, type WithDataType } from '../data-types.js';
import { fp32 } from '../floats.js';

/** The most channels on each side that add to a channel's sum. */
export const REACH = (Math.max(...NORMALISATION_LENGTHS) - 1) / 2;

/** An element after the input converter, or an fp16's bits. */
export const Value = (type: DataType): SIntType => SInt(type === 'fp16' ? 16 : 8 * bytesOf(type) + 1);

export const Square = (type: DataType): UIntType => (type === 'fp16' ? fp32.type : UInt(2 * Value(type).width - 1));

export const lanesOf = ({ spec, type }: WithDataType): number => spec.cdpThroughput / bytesOf(type);
export const channelsOf = ({ spec, type }: WithDataType): number => spec.atomBytes / bytesOf(type);

type ChannelType = StructType<{ value: SIntType; square: UIntType }>;
type SquaredAtomType = StructType<{ channels: VecType<ChannelType>; hasBelow: BoolType; hasAbove: BoolType }>;

/** `hasBelow` and `hasAbove` tell whether the position has surfaces of lower and of higher channels. */
export function SquaredAtom(path: WithDataType): SquaredAtomType {
  const channel = Struct({ value: Value(path.type), square: Square(path.type) });
  return Struct({ channels: Vec(channel, channelsOf(path)), hasBelow: Bool, hasAbove: Bool });
}

/** `squares` has `REACH` more on each side than there are values. */
export const Neighbourhood = (
  path: WithDataType,
): StructType<{ values: VecType<SIntType>; squares: VecType<UIntType> }> =>
  Struct({ values: Vec(Value(path.type), lanesOf(path)), squares: Vec(Square(path.type), lanesOf(path) + 2 * REACH) });

/** The channels' own values, which pass the table untouched. Every type has room in it. */
export function Carried(spec: NvdlaSpec): VecType<SIntType> {
  return Vec(SInt(Math.max(...dataTypesOf(spec).map((type) => Value(type).width))), spec.cdpThroughput);
}

/** What the look-up table takes or gives. A 16-bit layer repeats its channels in the upper half of the lanes. */
export const WithValues = (
  spec: NvdlaSpec,
  side: 'inputBits' | 'resultBits',
): StructType<{ values: VecType<SIntType>; carried: VecType<SIntType> }> =>
  Struct({ values: Vec(SInt(cdpLut(spec)[side]), spec.cdpThroughput), carried: Carried(spec) });

export const Conversion = (
  offsetBits: number,
  shiftBits: number,
): StructType<{ offset: SIntType; scale: SIntType; shift: UIntType }> =>
  Struct({ offset: SInt(offsetBits), scale: SInt(16), shift: UInt(shiftBits) });

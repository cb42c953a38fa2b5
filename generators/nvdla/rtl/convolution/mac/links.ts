/** What the MAC array hands to the accumulator. A 16-bit kernel takes the place of two neighbouring int8 kernels. */

import { literal, SInt, Struct, UInt, Vec } from '../../../../../dsl/index.js';
import type { Signal, SIntType, StructType, UIntType, VecType } from '../../../../../dsl/index.js';
import { Float } from '../../../../parts/float/index.js';
import { macSumType } from '../../../../parts/mac-array.js';
import { hasWideTypes, type NvdlaSpec } from '../../../parameters.js';
import { ConvolutionMode, Precision } from '../../../registers/index.js';
import { Flag } from '../links.js';

export type ModeType = StructType<Record<'wide' | 'float' | 'winograd', UIntType>>;

export function Mode(spec: NvdlaSpec): ModeType {
  return Struct({ wide: Flag(hasWideTypes(spec)), float: Flag(spec.fp16), winograd: Flag(spec.winograd) });
}

export function modeOf(spec: NvdlaSpec, layer: { PROC_PRECISION: UInt; CONV_MODE: UInt }): Signal<ModeType> {
  const { wide, float, winograd } = Mode(spec).fields;
  return literal(Mode(spec), {
    wide: layer.PROC_PRECISION.ne(Precision.int8).asUInt().truncate(wide.width),
    float: layer.PROC_PRECISION.eq(Precision.fp16).asUInt().truncate(float.width),
    winograd: layer.CONV_MODE.eq(ConvolutionMode.winograd).asUInt().truncate(winograd.width),
  });
}

/** The output positions that one pass yields at most. Direct convolution uses only the first. */
export const positionsPerPass = (spec: NvdlaSpec): number => (spec.winograd ? 4 : 1);

/** The sums of fp16 layers: 39 significant bits, and a range that no sum can leave at either end. */
export const floatSum = new Float({ exponentBits: 7, fractionBits: 38, rules: 'saturating', rounding: 'halfAway' });

/** One int8 kernel's dot product. Two of them together hold an int16 kernel's, or a `floatSum`. */
export function MacSum(spec: NvdlaSpec): SIntType {
  const { width } = macSumType({ channels: spec.macChannels, bits: 8 });
  return SInt(Math.max(width, spec.fp16 ? floatSum.type.width / 2 : 0));
}

export type MacSumsType = VecType<VecType<SIntType>>;

/** For each position, for each kernel. */
export const MacSums = (spec: NvdlaSpec, kernels = spec.macKernels): MacSumsType =>
  Vec(Vec(MacSum(spec), kernels), positionsPerPass(spec));

/** A kernel has at most 2^18 bytes, so no int8 kernel's total can overflow this. */
export const Total = SInt(34);

/** The same for int16. It lies in the low bits of two `Total`s, as a `floatSum` does. */
export const WideTotal = SInt(49);

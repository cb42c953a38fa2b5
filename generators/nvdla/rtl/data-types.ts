/** PDP and CDP move bytes, and have a datapath for each data type. So a 16-bit layer passes half as many elements. */

import { choose, countTrue, mux, UInt, Vec } from '../../../dsl/index.js';
import type { Bool, Stream, Type, Value } from '../../../dsl/index.js';
import { hasWideTypes, type NvdlaSpec } from '../parameters.js';
import { Precision } from '../registers/index.js';
import { routeQuietly } from './either.js';
import { fp16 } from './floats.js';
import type { WithSpec } from './links.js';

export type DataType = keyof typeof Precision;

export interface WithDataType extends WithSpec {
  readonly type: DataType;
}

export const dataTypesOf = (spec: NvdlaSpec): DataType[] =>
  (['int8', 'int16', 'fp16'] as const).filter((type) => type === 'int8' || spec[type]);

export const bytesOf = (type: DataType): number => (type === 'int8' ? 1 : 2);

/** The spec with at least one whole element to a cycle. */
export function withWholeElements(spec: NvdlaSpec): NvdlaSpec {
  if (!hasWideTypes(spec)) return spec;
  return { ...spec, pdpThroughput: Math.max(2, spec.pdpThroughput), cdpThroughput: Math.max(2, spec.cdpThroughput) };
}

/** 1 for a 16-bit layer, as a shift from elements to bytes. It has no bits where the spec has no such type. */
export function wideShift(spec: NvdlaSpec, precision: UInt): UInt {
  return precision
    .ne(Precision.int8)
    .asUInt()
    .truncate(hasWideTypes(spec) ? 1 : 0);
}

/** Which of `dataTypesOf` a layer has. */
export function dataTypeIndex(spec: NvdlaSpec, precision: UInt): UInt {
  return spec.int16 && spec.fp16 ? precision : wideShift(spec, precision);
}

/** Sends items down the path of the layer's type, which may change only while all are empty. The others hold still. */
export function byDataType<In extends Type, Out extends Type>(
  spec: NvdlaSpec,
  precision: UInt,
  from: Stream<In>,
  path: (items: Stream<In>, type: DataType) => Stream<Out>,
): Stream<Out> {
  const types = dataTypesOf(spec);
  if (types.length === 1) return path(from, 'int8');
  const index = dataTypeIndex(spec, precision);
  const results = routeQuietly(from, index, types.length).map((items, i) => path(items, types[i]));
  return choose(index, results);
}

/** The NaNs and the infinities among packed fp16 numbers, or 0 unless `counts`. */
export function specialsIn(packed: Value, counts: Bool): { nans: UInt; infinities: UInt } {
  const numbers = mux(counts, packed.asBits(), 0).as(Vec(fp16.type, packed.type.width / fp16.type.width));
  return {
    nans: countTrue(numbers.map((each) => fp16.isNaN(each))),
    infinities: countTrue(numbers.map((each) => fp16.isInfinite(each))),
  };
}

/** What `unitRegisters` needs to count them, `most` in a cycle. */
export function specialCounters(
  spec: NvdlaSpec,
  most: number,
): Record<'NAN_INPUT_NUM' | 'INF_INPUT_NUM' | 'NAN_OUTPUT_NUM', number> {
  const counters = { NAN_INPUT_NUM: most, INF_INPUT_NUM: most, NAN_OUTPUT_NUM: most };
  return spec.fp16 ? counters : ({} as typeof counters);
}

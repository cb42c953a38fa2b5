/** How data types, batches and Winograd shape a stream. What the spec lacks is left out, and so costs nothing. */

import { Bool, indexBits, input, mux, range, UInt } from '../../../../dsl/index.js';
import type { Stream, Value } from '../../../../dsl/index.js';
import { hasWideTypes, MAX_BATCHES, type NvdlaSpec } from '../../parameters.js';
import { Precision } from '../../registers/index.js';
import { narrowOrWide } from '../either.js';
import type { ElementsType } from './stage.js';

type Items = Stream<ElementsType>;

export interface Layout {
  /** An atom of the cube holds half as many channels. */
  readonly isWide?: Bool;
  /** The cube is wide but the stages work in int8, so two of its surfaces go together as one of theirs. */
  readonly isPaired?: Bool;
  /** The positions come in Winograd's tiles. */
  readonly isTiled?: Bool;
  readonly lastBatch?: UInt;
}

type Fields = Readonly<Record<'PROC_PRECISION' | 'BATCH_NUMBER', UInt> & { WINOGRAD: Bool }>;

export const isWideType = (spec: NvdlaSpec, precision: UInt): Bool | undefined =>
  hasWideTypes(spec) ? precision.ne(Precision.int8) : undefined;

export const isFloatType = (spec: NvdlaSpec, precision: UInt): Bool | undefined =>
  spec.fp16 ? precision.eq(Precision.fp16) : undefined;

/** That of a layer's cube whose elements have this precision. */
export function layoutOf(spec: NvdlaSpec, layer: Fields, precision: UInt, isFromConvolution: Bool): Layout {
  const isWide = isWideType(spec, precision);
  return {
    ...(isWide && { isWide, isPaired: isWide.and(layer.PROC_PRECISION.eq(Precision.int8)) }),
    ...(spec.winograd && { isTiled: layer.WINOGRAD.and(isFromConvolution) }),
    ...(spec.batches && { lastBatch: mux(isFromConvolution, layer.BATCH_NUMBER, 0) }),
  };
}

/** A module's inputs for those parts of a layout that it heeds, and that the spec has. */
export function layoutInputs(spec: NvdlaSpec, ...parts: (keyof Layout)[]): Layout {
  const isWide = hasWideTypes(spec);
  const has = { isWide, isPaired: isWide, isTiled: spec.winograd, lastBatch: spec.batches };
  const port = (part: keyof Layout): Value =>
    part === 'lastBatch' ? input(UInt(indexBits(MAX_BATCHES))) : input(Bool);
  return Object.fromEntries(parts.filter((part) => has[part]).map((part) => [part, port(part)]));
}

/** Whether the stages work in a wide type, given the layout of their input or output. */
export const hasWideItems = ({ isWide, isPaired }: Layout): Bool | undefined => isWide?.and(isPaired?.not() ?? true);

export function setLayout(inputs: Layout, layout: Layout): void {
  for (const [name, port] of Object.entries(inputs)) (port as Value).set(layout[name as keyof Layout] as Value);
}

/**
 * Whether items of so many lanes are half empty, as they are where they would span two wide atoms. Within SDP, the upper
 * half then repeats the lower.
 */
export function isHalfEmpty(spec: NvdlaSpec, lanes: number, isWide: Bool | undefined): Bool | undefined {
  return lanes === spec.atomBytes ? isWide : undefined;
}

/** Of a count over all lanes, what the real elements make. */
export function withoutRepeats(count: UInt, isHalved: Bool | undefined): UInt {
  return isHalved ? mux(isHalved, count.shr(1), count) : count;
}

/** `resize`, between items that may be half empty. */
export function refit(spec: NvdlaSpec, from: Items, lanes: number, isWide: Bool | undefined): Items {
  const [given, half] = [from.data.length, spec.atomBytes / 2];
  if (given === lanes || !isHalfEmpty(spec, Math.max(given, lanes), isWide)) return from.resize(lanes);
  if (given > lanes)
    return narrowOrWide(from, isWide, {
      narrow: (items) => items.resize(half),
      wide: (items) => items.map((data) => data.slice(0, half)),
    }).resize(lanes);
  return narrowOrWide(from.resize(half), isWide, {
    narrow: (items) => items.resize(lanes),
    wide: (items) => items.map((data) => range(lanes).map((i) => data.at(i % half))),
  });
}

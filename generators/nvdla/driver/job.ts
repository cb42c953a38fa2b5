/** A layer once it has become register values, and the fields that several units share. */

import { InputError } from '../../../dsl/layout/index.js';
import { encodeFloat } from '../floats.js';
import type { FloatFormat } from '../floats.js';
import type { Region } from '../layouts.js';
import type { CubeSize, LookupTable } from '../operations.js';
import type { PrecisionName } from '../precisions.js';
import { RamType, prefixed } from '../registers/index.js';
import type { Prefixed, UnitFields, UnitName } from '../registers/index.js';

export type Fields<Unit extends UnitName> = Partial<UnitFields<Unit>>;

export interface UnitJob<Unit extends UnitName> {
  /** Every field that the layer depends on. The others may be given any value. */
  readonly fields: Fields<Unit>;
  readonly reads?: readonly Region[];
  readonly writes?: Region | readonly Region[];
  readonly table?: LookupTable;
}

/** The units that take part in a layer, with each one's part. */
export type Job = { readonly [Unit in UnitName]?: UnitJob<Unit> };

export function ensure(holds: boolean, message: string): asserts holds {
  if (!holds) throw new InputError(message);
}

export function checkLength(what: string, length: number, expected: number): void {
  ensure(length === expected, `${what} needs ${expected} values, but was given ${length}`);
}

/** A float, as a signed field of the format's width holds it. */
export function floatField(value: number, format: FloatFormat): number {
  const spare = 31 - format.exponentBits - format.fractionBits;
  return (encodeFloat(value, format) << spare) >> spare;
}

/** Only an fp16 layer depends on `NAN_TO_ZERO`. */
export function nanFields(precision: PrecisionName, nanToZero = false): { NAN_TO_ZERO?: boolean } {
  return precision === 'fp16' ? { NAN_TO_ZERO: nanToZero } : {};
}

export function addressWords(address: bigint): { low: number; high: number } {
  return { low: Number(BigInt.asUintN(32, address)), high: Number(address >> 32n) };
}

export function sizeFields({ width, height, channels }: CubeSize): Record<'WIDTH' | 'HEIGHT' | 'CHANNEL', number> {
  return { WIDTH: width - 1, HEIGHT: height - 1, CHANNEL: channels - 1 };
}

type PlaceFields = Record<'RAM_TYPE' | 'BASE_ADDR_LOW' | 'BASE_ADDR_HIGH' | 'LINE_STRIDE' | 'SURFACE_STRIDE', number>;

/** The fields of a stream such as `SRC_` or `DST_`. */
export function placeFields<Prefix extends string>(prefix: Prefix, region: Region): Prefixed<Prefix, PlaceFields> {
  const { low, high } = addressWords(region.address);
  return prefixed(prefix, {
    RAM_TYPE: RamType[region.memory],
    BASE_ADDR_LOW: low,
    BASE_ADDR_HIGH: high,
    LINE_STRIDE: region.lineStride,
    SURFACE_STRIDE: region.surfaceStride,
  });
}

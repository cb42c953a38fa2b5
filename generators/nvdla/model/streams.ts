/** Finds, from a unit's registers, the region of memory that one of its DMA streams moves, and checks it. */

import { spanOf } from '../layouts.js';
import type { Region } from '../layouts.js';
import type { CubeSize } from '../operations.js';
import type { NvdlaSpec } from '../parameters.js';
import { bytesIn, channelsInAtom } from '../precisions.js';
import type { PrecisionName } from '../precisions.js';
import { RamType } from '../registers/index.js';
import type { UnitName } from '../registers/index.js';
import { check } from './settings.js';
import type { Cited, FieldName, Settings } from './settings.js';

/** Far above any real layer, and low enough that a slip in a size gets a message instead of exhausting memory. */
const MOST_ELEMENTS = 2 ** 28;

export interface Stream {
  readonly region: Region;
  /** The register that holds its address. */
  readonly base: Cited;
  /** When its unit was enabled, and so when the stream may have started. */
  readonly enabledAt: number;
}

export interface StreamFields<Unit extends UnitName> {
  readonly ramType: FieldName<Unit>;
  readonly low: FieldName<Unit>;
  readonly high: FieldName<Unit>;
  readonly lineStride?: FieldName<Unit>;
  /** If left out, the surfaces are packed. */
  readonly surfaceStride?: FieldName<Unit>;
}

export interface StreamShape {
  readonly lineBytes: number;
  readonly lines?: number;
  readonly surfaces?: number;
  /** Bytes before the first one that is used, in each line. */
  readonly skip?: number;
}

type PlaceFields<Name extends string> = {
  ramType: `${Name}_RAM_TYPE`;
  low: `${Name}_BASE_ADDR_LOW`;
  high: `${Name}_BASE_ADDR_HIGH`;
  lineStride: `${Name}_LINE_STRIDE`;
  surfaceStride: `${Name}_SURFACE_STRIDE`;
};

/** The fields of a stream such as `SRC` or `DST`, as every unit but CDMA names them. */
export function placeFields<Name extends string>(name: Name): PlaceFields<Name> {
  return {
    ramType: `${name}_RAM_TYPE`,
    low: `${name}_BASE_ADDR_LOW`,
    high: `${name}_BASE_ADDR_HIGH`,
    lineStride: `${name}_LINE_STRIDE`,
    surfaceStride: `${name}_SURFACE_STRIDE`,
  };
}

export function locate<Unit extends UnitName>(
  spec: NvdlaSpec,
  unit: Settings<Unit>,
  fields: StreamFields<Unit>,
  { lineBytes, lines = 1, surfaces = 1, skip = 0 }: StreamShape,
): Stream {
  const aligned = (name: FieldName<Unit>): Cited => {
    const field = unit.cite(name);
    check(field.value % spec.atomBytes === 0, `addresses and strides must be multiples of ${spec.atomBytes}`, field);
    return field;
  };
  const stride = (name: FieldName<Unit> | undefined, count: number, least: number, what: string): number => {
    if (name === undefined || count === 1) return least;
    const field = aligned(name);
    check(field.value >= least, `the stride must be at least the ${least} bytes of a ${what}`, field);
    return field.value;
  };

  const ramType = unit.cite(fields.ramType);
  const memory = ramType.value === RamType.primary ? 'primary' : 'secondary';
  check(memory === 'primary' || spec.secondaryMemory, 'this spec has no secondary memory, RAM type 0', ramType);
  const [base, high] = [aligned(fields.low), unit.cite(fields.high)];
  const address = BigInt.asUintN(spec.addressBits, (BigInt(high.value) << 32n) + BigInt(base.value)) + BigInt(skip);
  const lineStride = stride(fields.lineStride, lines, lineBytes, 'line');
  const surfaceStride = stride(fields.surfaceStride, surfaces, (lines - 1) * lineStride + lineBytes, 'surface');

  const region: Region = { memory, address, lineBytes, lines, lineStride, surfaces, surfaceStride };
  const fits = address + BigInt(spanOf(region)) <= 1n << BigInt(spec.addressBits);
  check(
    fits,
    `these ${spanOf(region)} bytes run past the end of the ${spec.addressBits}-bit address space`,
    base,
    high,
  );
  checkModelled(lineBytes * lines * surfaces, base);
  return { region, base, enabledAt: unit.enabledAt };
}

export interface CubeFormat {
  readonly precision?: PrecisionName;
  /** For operands, whose atoms have the channels of `precision` but elements of another size. */
  readonly elementBytes?: number;
  readonly isBatched?: boolean;
}

export function locateCube<Unit extends UnitName>(
  spec: NvdlaSpec,
  unit: Settings<Unit>,
  fields: Required<StreamFields<Unit>>,
  { width, height, channels }: CubeSize,
  { precision = 'int8', elementBytes = bytesIn(precision), isBatched }: CubeFormat = {},
): Stream {
  const inAtom = channelsInAtom(spec, precision);
  const shape = { lineBytes: width * inAtom * elementBytes, lines: height, surfaces: Math.ceil(channels / inAtom) };
  // SDP takes a lone 1 x 1 cube as one packed run.
  const isRun = width * height === 1 && unit.unit.startsWith('SDP') && !isBatched;
  return locate(spec, unit, isRun ? { ...fields, surfaceStride: undefined } : fields, shape);
}

/** `first`, and the streams of the other batches. */
export function locateBatches(spec: NvdlaSpec, first: Stream, count: number, stride: Cited): Stream[] {
  if (count === 1) return [first];
  check(stride.value % spec.atomBytes === 0, `addresses and strides must be multiples of ${spec.atomBytes}`, stride);
  const end = first.region.address + BigInt((count - 1) * stride.value + spanOf(first.region));
  const rule = `the last batch runs past the end of the ${spec.addressBits}-bit address space`;
  check(end <= 1n << BigInt(spec.addressBits), rule, first.base, stride);
  return Array.from({ length: count }, (_, batch) => ({
    ...first,
    region: { ...first.region, address: first.region.address + BigInt(batch * stride.value) },
  }));
}

export function checkModelled(elements: number, ...cited: Cited[]): void {
  check(elements <= MOST_ELEMENTS, `this cube has ${elements} elements, and the golden model holds 2^28`, ...cited);
}

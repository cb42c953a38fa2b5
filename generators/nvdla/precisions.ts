/** NVDLA's three data types, and the arrays that hold them. */

import type { NvdlaSpec } from './parameters.js';

export type PrecisionName = 'int8' | 'int16' | 'fp16';

/** An array's class tells its precision. A `Uint16Array` holds the bits of fp16 numbers. */
export type Elements = Int8Array | Int16Array | Uint16Array;

const ARRAYS = { int8: Int8Array, int16: Int16Array, fp16: Uint16Array };

export function precisionsOf(spec: NvdlaSpec): PrecisionName[] {
  return (['int8', 'int16', 'fp16'] as const).filter((name) => name === 'int8' || spec[name]);
}

export function precisionOf(data: Elements): PrecisionName {
  return data instanceof Uint16Array ? 'fp16' : data instanceof Int16Array ? 'int16' : 'int8';
}

export function bytesIn(precision: PrecisionName): number {
  return precision === 'int8' ? 1 : 2;
}

export function channelsInAtom(spec: NvdlaSpec, precision: PrecisionName): number {
  return spec.atomBytes / bytesIn(precision);
}

/** SDP's `PROC_PRECISION` between these two ends. */
export function workingPrecision(input: PrecisionName, output: PrecisionName): PrecisionName {
  return output === 'int8' ? 'int8' : input;
}

export function newElements(precision: PrecisionName, length: number): Elements {
  return new ARRAYS[precision](length);
}

/** The same memory, seen as elements. */
export function asElements(precision: PrecisionName, { buffer, byteOffset, byteLength }: ArrayBufferView): Elements {
  return new ARRAYS[precision](buffer as ArrayBuffer, byteOffset, byteLength / bytesIn(precision));
}

export function asBytes({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** One array after another. All have the same precision. */
export function joinElements(parts: readonly Elements[]): Elements {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  const joined = newElements(precisionOf(parts[0]), length);
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

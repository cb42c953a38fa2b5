/** How each `PIXEL_FORMAT` lies in memory. */

import type { NvdlaSpec } from '../parameters.js';

export interface PixelFormat {
  /** `PIXEL_FORMAT` */
  readonly code: number;
  /** `IN_PRECISION`. A component takes a byte for int8, and otherwise a whole 16-bit word, unless it is packed. */
  readonly precision: 'int8' | 'int16' | 'fp16';
  /** For each plane, the channel of each component of a pixel, lowest first. Channels: R or Y, G or U, B or V, A or X. */
  readonly planes: readonly (readonly number[])[];
  /** The bits of each component, where four share a 32-bit word. Each is read as the top of a 16-bit word. */
  readonly packedBits?: readonly number[];
}

/** NVIDIA's names list a pixel's components from the highest bit down. */
export const PIXEL_FORMATS = {
  R8: { code: 0x00, precision: 'int8', planes: [[0]] },
  R10: { code: 0x01, precision: 'int16', planes: [[0]] },
  R12: { code: 0x02, precision: 'int16', planes: [[0]] },
  R16: { code: 0x03, precision: 'int16', planes: [[0]] },
  R16_I: { code: 0x04, precision: 'int16', planes: [[0]] },
  R16_F: { code: 0x05, precision: 'fp16', planes: [[0]] },
  A16B16G16R16: { code: 0x06, precision: 'int16', planes: [[0, 1, 2, 3]] },
  X16B16G16R16: { code: 0x07, precision: 'int16', planes: [[0, 1, 2, 3]] },
  A16B16G16R16_F: { code: 0x08, precision: 'fp16', planes: [[0, 1, 2, 3]] },
  A16Y16U16V16: { code: 0x09, precision: 'int16', planes: [[2, 1, 0, 3]] },
  V16U16Y16A16: { code: 0x0a, precision: 'int16', planes: [[3, 0, 1, 2]] },
  A16Y16U16V16_F: { code: 0x0b, precision: 'fp16', planes: [[2, 1, 0, 3]] },
  A8B8G8R8: { code: 0x0c, precision: 'int8', planes: [[0, 1, 2, 3]] },
  A8R8G8B8: { code: 0x0d, precision: 'int8', planes: [[2, 1, 0, 3]] },
  B8G8R8A8: { code: 0x0e, precision: 'int8', planes: [[3, 0, 1, 2]] },
  R8G8B8A8: { code: 0x0f, precision: 'int8', planes: [[3, 2, 1, 0]] },
  X8B8G8R8: { code: 0x10, precision: 'int8', planes: [[0, 1, 2, 3]] },
  X8R8G8B8: { code: 0x11, precision: 'int8', planes: [[2, 1, 0, 3]] },
  B8G8R8X8: { code: 0x12, precision: 'int8', planes: [[3, 0, 1, 2]] },
  R8G8B8X8: { code: 0x13, precision: 'int8', planes: [[3, 2, 1, 0]] },
  A2B10G10R10: { code: 0x14, precision: 'int16', planes: [[0, 1, 2, 3]], packedBits: [10, 10, 10, 2] },
  A2R10G10B10: { code: 0x15, precision: 'int16', planes: [[2, 1, 0, 3]], packedBits: [10, 10, 10, 2] },
  B10G10R10A2: { code: 0x16, precision: 'int16', planes: [[3, 0, 1, 2]], packedBits: [2, 10, 10, 10] },
  R10G10B10A2: { code: 0x17, precision: 'int16', planes: [[3, 2, 1, 0]], packedBits: [2, 10, 10, 10] },
  A2Y10U10V10: { code: 0x18, precision: 'int16', planes: [[2, 1, 0, 3]], packedBits: [10, 10, 10, 2] },
  V10U10Y10A2: { code: 0x19, precision: 'int16', planes: [[3, 0, 1, 2]], packedBits: [2, 10, 10, 10] },
  A8Y8U8V8: { code: 0x1a, precision: 'int8', planes: [[2, 1, 0, 3]] },
  V8U8Y8A8: { code: 0x1b, precision: 'int8', planes: [[3, 0, 1, 2]] },
  Y8___U8V8_N444: { code: 0x1c, precision: 'int8', planes: [[0], [2, 1]] },
  Y8___V8U8_N444: { code: 0x1d, precision: 'int8', planes: [[0], [1, 2]] },
  Y10___U10V10_N444: { code: 0x1e, precision: 'int16', planes: [[0], [2, 1]] },
  Y10___V10U10_N444: { code: 0x1f, precision: 'int16', planes: [[0], [1, 2]] },
  Y12___U12V12_N444: { code: 0x20, precision: 'int16', planes: [[0], [2, 1]] },
  Y12___V12U12_N444: { code: 0x21, precision: 'int16', planes: [[0], [1, 2]] },
  Y16___U16V16_N444: { code: 0x22, precision: 'int16', planes: [[0], [2, 1]] },
  Y16___V16U16_N444: { code: 0x23, precision: 'int16', planes: [[0], [1, 2]] },
} as const satisfies Record<string, PixelFormat>;

export type PixelFormatName = keyof typeof PIXEL_FORMATS;

/** The formats whose precision the spec has. */
export function pixelFormatsOf(spec: NvdlaSpec): PixelFormatName[] {
  return (Object.keys(PIXEL_FORMATS) as PixelFormatName[]).filter((name) => {
    const { precision } = PIXEL_FORMATS[name];
    return precision === 'int8' || spec[precision];
  });
}

/** The bytes that a pixel takes in one plane. */
export function pixelBytes({ precision, planes, packedBits }: PixelFormat, plane: number): number {
  return planes[plane].length * (precision === 'int8' || packedBits ? 1 : 2);
}

/** How a caller describes layers, and the data that they work on, to the driver. */

import type { MemoryName } from '../../../sim/trace/trace.js';
import type { Region } from '../layouts.js';
import type { Converter, CubeSize, ElementwiseStage, Kernels, LinearStage, Normalisation } from '../operations.js';
import type { Padding, Pair, Pooling } from '../operations.js';
import type { Elements, PrecisionName } from '../precisions.js';
import type { PixelFormatName } from '../registers/index.js';

/** Features in memory. */
export interface Cube extends CubeSize {
  readonly precision: PrecisionName;
  readonly region: Region;
}

/** Signed or unsigned, in 8 or 16 bits as the format needs. Those of an fp16 format are bits. */
export type Pixels = Uint8Array | Int8Array | Uint16Array | Int16Array;

/** Pixels in memory. */
export interface Image extends CubeSize {
  readonly precision: PrecisionName;
  readonly format: PixelFormatName;
  readonly signed: boolean;
  /** Unused pixels at the start of each line. */
  readonly xOffset: number;
  readonly planes: readonly Region[];
}

/** Where to put data. By default it is packed, after the last that went into the primary memory. */
export interface Placement {
  readonly memory?: MemoryName;
  /** A multiple of the atom. The caller keeps such data clear of all other. */
  readonly address?: bigint;
  /** Without an address: the power of two of which the base is a multiple. */
  readonly alignment?: number;
  /** Unused atoms after each line. */
  readonly lineGap?: number;
  /** Unused atoms after each surface. */
  readonly surfaceGap?: number;
  /** Unused atoms after each cube of a batch. */
  readonly batchGap?: number;
}

/** One number for the layer, an array with one for each channel or for each element, or a cube in memory. */
export type Operand = number | Elements | Cube;

interface Layer {
  /** A place for a new cube, or a cube to fill, such as a slice of a larger one. */
  readonly output?: Placement | Cube;
  /** In fp16, takes each NaN in the input, or in SDP's operands, as 0. */
  readonly nanToZero?: boolean;
}

export interface PoolingLayer extends Layer, Pick<Pooling, 'method'> {
  readonly kernel: Pair | number;
  /** The kernel's size by default. */
  readonly stride?: Pair | number;
  readonly padding?: Partial<Padding> | number;
  readonly padValue?: number;
  readonly reciprocals?: Pair;
  /** Outputs across the first strip, each middle one and the last. By default a layer is split only if it must be. */
  readonly strips?: Strips;
}

export interface Strips {
  readonly first: number;
  readonly middle: number;
  readonly last: number;
}

/** A pass through SDP, and perhaps on through PDP. */
export interface PointLayer extends Layer {
  readonly bs?: LinearStage<Operand>;
  readonly bn?: LinearStage<Operand>;
  readonly ew?: ElementwiseStage<Operand>;
  /** Of the output, and by default the input's. It can go between int16 and fp16 or, from memory, int16 and int8. */
  readonly precision?: PrecisionName;
  /** By default the result is only saturated. */
  readonly converter?: Converter;
  readonly pool?: Omit<PoolingLayer, 'output' | 'strips'>;
  readonly operandPlacements?: Readonly<Partial<Record<'bs' | 'bn' | 'ew', Placement>>>;
}

export interface Banks {
  readonly data: number;
  readonly weights: number;
}

/** A convolution, whose sums go on through SDP. */
export interface ConvolutionLayer extends PointLayer {
  /** Their precision is the convolution's. */
  readonly kernels: Kernels;
  readonly stride?: Pair | number;
  /** Only features can be dilated. */
  readonly dilation?: Pair | number;
  readonly padding?: Partial<Padding> | number;
  readonly padValue?: number;
  /** For pixels, `means` can give each channel an offset of its own. */
  readonly inputConverter?: Converter & { readonly means?: readonly number[] };
  /** The rows of pixels that the MAC array takes in one cycle. */
  readonly lineExtension?: 1 | 2 | 4;
  /** A rounding shift of each sum to the right. */
  readonly sumShift?: number;
  /** In fp16, takes each NaN in the input or the weights as 0. */
  readonly inputNanToZero?: boolean;
  /**
   * For kernels of up to three strides a side. The input's transform adds up four elements, so integers saturate unless
   * they have two bits to spare, or `inputShift` drops that many. The sums keep the scale of a direct convolution's.
   */
  readonly winograd?: boolean | { readonly inputShift?: number };
  /** Leaves the zeros out of the weights in memory. */
  readonly compress?: boolean;

  /** What to leave in the buffer for the next convolution: the input's last rows, or all, and the weights. */
  readonly keep?: { readonly rows?: number; readonly weights?: boolean };
  /** Takes the input's first rows, or the weights, from what the previous convolution kept. */
  readonly reuse?: { readonly rows?: boolean; readonly weights?: boolean };
  readonly banks?: Banks;
  /** Entries of the buffer to leave unused after each row. */
  readonly spareEntries?: number;
  /** With `padTo128`, `WEIGHT_BYTES` is rounded up as NVIDIA's manual has it. */
  readonly weightPlacement?: Placement & { readonly padTo128?: boolean };
}

/** A converter that is left out only saturates. */
export interface NormalisationLayer
  extends
    Layer,
    Omit<Normalisation, 'inputConverter' | 'converter'>,
    Partial<Pick<Normalisation, 'inputConverter' | 'converter'>> {}

export const UNCHANGED: Converter = { offset: 0, scale: 1, shift: 0 };

export function pairOf(value: Pair | number): Pair {
  return typeof value === 'number' ? { x: value, y: value } : value;
}

export function paddingOf(padding: Partial<Padding> | number = 0): Padding {
  const all = typeof padding === 'number' ? padding : 0;
  return { left: all, right: all, top: all, bottom: all, ...(typeof padding === 'number' ? {} : padding) };
}

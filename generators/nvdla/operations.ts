/** What NVDLA's layers compute, as plain data. The driver turns these into registers, and the golden model back. */

import type { Elements } from './precisions.js';

export interface CubeSize {
  readonly width: number;
  readonly height: number;
  readonly channels: number;
}

/** Element (x, y, c) is `data[(y * width + x) * channels + c]`. */
export interface Tensor<Data = Elements> extends CubeSize {
  readonly data: Data;
}

export interface KernelShape extends CubeSize {
  readonly count: number;
}

/** `count` tensors, one after another. */
export interface Kernels extends KernelShape {
  readonly data: Elements;
}

export interface Pair {
  readonly x: number;
  readonly y: number;
}

export interface Padding {
  readonly left: number;
  readonly right: number;
  readonly top: number;
  readonly bottom: number;
}

/** How a kernel moves over its input. */
export interface Window {
  readonly stride: Pair;
  readonly dilation: Pair;
  readonly padding: Padding;
  /** What stands outside the input. */
  readonly padValue: number;
}

/** (x - offset) * scale / 2^shift, rounded with halves away from zero, then saturated. */
export interface Converter {
  readonly offset: number;
  readonly scale: number;
  readonly shift: number;
}

/** SDP's BS or BN stage. Its steps run in this order, and one that is left out is bypassed. */
export interface LinearStage<Operand> {
  /** The operand is shifted left by `shift`. */
  readonly alu?: { readonly algorithm: 'max' | 'min' | 'sum'; readonly operand: Operand; readonly shift?: number };
  /** With `prelu`, a value that is not negative is neither multiplied nor shifted. */
  readonly multiplier?: { readonly operand: Operand; readonly prelu?: boolean };
  /** A rounding shift to the right, with or without the multiplier. */
  readonly shift?: number;
  readonly relu?: boolean;
}

/** SDP's EW stage, in the order of its steps. Only an operand from memory can have a converter. */
export interface ElementwiseStage<Operand> {
  readonly multiplier?: {
    readonly operand: Operand;
    readonly converter?: Converter;
    readonly prelu?: boolean;
    readonly shift?: number;
  };
  readonly alu?: {
    readonly algorithm: 'max' | 'min' | 'sum' | 'equal';
    readonly operand: Operand;
    readonly converter?: Converter;
  };
  readonly table?: LookupTable;
}

export interface Slope {
  readonly scale: number;
  /** To the right; a negative shift goes to the left. */
  readonly shift: number;
}

export interface Table {
  /** 65 for LE, 257 for LO. In fp16 they are bits, and the start, the end and the slopes' scales need not be whole. */
  readonly entries: Int16Array | Uint16Array;
  readonly start: number;
  /** The origin of the slope above the table. */
  readonly end: number;
  /** Entry i stands at start + i * 2^indexShift or, in an exponent table, at start + 2^(i + indexShift). */
  readonly indexShift: number;
  readonly under: Slope;
  readonly over: Slope;
}

export type TableName = 'le' | 'lo';

export interface LookupTable {
  readonly le: Table & { readonly exponent: boolean };
  readonly lo: Table;
  /** The table for an input under both, for one over both, and for a hit in both or a miss between them. */
  readonly priority: Readonly<Record<'under' | 'over' | 'hybrid', TableName>>;
}

export interface Pooling extends Omit<Window, 'dilation'> {
  readonly method: 'average' | 'max' | 'min';
  readonly kernel: Pair;
  /** An average multiplies by each. For integers it also divides by 2^16. */
  readonly reciprocals: Pair;
}

/** What CDP computes, in the order of its steps. */
export interface Normalisation {
  /** To one bit more than the input has. fp16 ignores both converters. */
  readonly inputConverter: Converter;
  /** The channels whose squares are summed. If left out, the table is given the converted input itself. */
  readonly length?: 3 | 5 | 7 | 9;
  readonly table: LookupTable;
  /** Whether the table's value is multiplied by the converted input. */
  readonly multiply: boolean;
  readonly converter: Converter;
}

/** The windows that fit across and down a padded input. */
export function windowCounts(input: CubeSize, kernel: Pair, window: Omit<Window, 'padValue'>): Pair {
  const { stride, dilation, padding } = window;
  const count = (padded: number, axis: keyof Pair): number =>
    Math.floor((padded - (kernel[axis] - 1) * dilation[axis] - 1) / stride[axis]) + 1;
  return {
    x: count(padding.left + input.width + padding.right, 'x'),
    y: count(padding.top + input.height + padding.bottom, 'y'),
  };
}

export function convolvedSize(input: CubeSize, kernels: KernelShape, window: Omit<Window, 'padValue'>): CubeSize {
  const { x, y } = windowCounts(input, { x: kernels.width, y: kernels.height }, window);
  return { width: x, height: y, channels: kernels.count };
}

/** The padded input as Winograd's tiles see it: each phase of the strides has channels of its own. */
export function winogradInputSize(input: CubeSize, { stride, padding }: Pick<Window, 'stride' | 'padding'>): CubeSize {
  return {
    width: (padding.left + input.width + padding.right) / stride.x,
    height: (padding.top + input.height + padding.bottom) / stride.y,
    channels: input.channels * stride.x * stride.y,
  };
}

export function pooledSize(input: CubeSize, pooling: Pick<Pooling, 'kernel' | 'stride' | 'padding'>): CubeSize {
  const { x, y } = windowCounts(input, pooling.kernel, { ...pooling, dilation: { x: 1, y: 1 } });
  return { width: x, height: y, channels: input.channels };
}

export function volumeOf({ width, height, channels }: CubeSize): number {
  return width * height * channels;
}

export function describeSize({ width, height, channels }: CubeSize): string {
  return `${width} x ${height} x ${channels}`;
}

/** What passes between PDP's modules. */

import { Bool, indexBits, SInt, Struct, UInt, Vec } from '../../../../dsl/index.js';
import type { Signal, SIntType, StructType, UIntType, VecType } from '../../../../dsl/index.js';
import type { NvdlaSpec } from '../../parameters.js';
import { surfacesPerGroup } from '../links.js';

export const LARGEST_KERNEL = 8;
/** The line buffer has this many banks, of this many output columns each. */
export const BANKS = 8;
export const BANK_COLUMNS = 16;

export const OutputColumn = UInt(indexBits(BANKS * BANK_COLUMNS));

/** The windows along one axis. Kernel and stride are true values. */
export const Axis = Struct({ kernel: UInt(4), stride: UInt(5), padBefore: UInt(3) });

/** Windows that overlap vertically take the slots of the line buffer in turn. */
export const Slot = UInt(indexBits(BANKS));

/** What a row does to the windows in the line buffer. */
export const RowRole = Struct({
  opensAll: Bool,
  opens: Bool,
  opened: Slot,
  closes: Bool,
  closed: Slot,
  /** The closed window ends in the bottom padding, so this row is no part of it. */
  isOverdue: Bool,
});

/** Where a horizontal window's result goes. */
export const Target = Struct({ column: OutputColumn, row: RowRole });

/** One move of the horizontal window, for every channel of a position. It takes a column, emits a window, or both. */
export const Move = Struct({
  takes: Bool,
  emits: Bool,
  /** The window's columns: the one being taken, then those before it. */
  window: Vec(Bool, LARGEST_KERNEL),
  target: Target,
});

/** A surface among those that arrive interleaved. */
export const Member = (spec: NvdlaSpec): UIntType => UInt(indexBits(surfacesPerGroup(spec)));

export const piecesPerAtom = ({ atomBytes, pdpThroughput }: NvdlaSpec): number => atomBytes / pdpThroughput;

/** Which channels of a position pass in a cycle: the member, then the piece of its atom. */
export const Part = (spec: NvdlaSpec): UIntType => UInt(Member(spec).width + indexBits(piecesPerAtom(spec)));

export const Lanes = ({ pdpThroughput }: NvdlaSpec, bits: number): VecType<SIntType> => Vec(SInt(bits), pdpThroughput);

/** The widths of an element, of a term made from it, of a row's terms pooled, and of a window's. */
export const ELEMENT_BITS = 8;
export const TERM_BITS = ELEMENT_BITS + 1;
export const ROW_BITS = TERM_BITS + indexBits(LARGEST_KERNEL);
/** Sums wrap at this width, which holds that of any window's elements. */
export const WINDOW_BITS = ELEMENT_BITS + 2 * indexBits(LARGEST_KERNEL);

export const Beat = (spec: NvdlaSpec): StructType<{ elements: VecType<SIntType>; part: UIntType; move: typeof Move }> =>
  Struct({ elements: Lanes(spec, ELEMENT_BITS), part: Part(spec), move: Move });

export const PooledRow = (
  spec: NvdlaSpec,
): StructType<{ values: VecType<SIntType>; part: UIntType; target: typeof Target }> =>
  Struct({ values: Lanes(spec, ROW_BITS), part: Part(spec), target: Target });

export type Axis = Signal<typeof Axis>;

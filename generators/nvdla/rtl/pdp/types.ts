/** What passes between PDP's modules. */

import { Bool, indexBits, SInt, Struct, UInt, Vec } from '../../../../dsl/index.js';
import type { Signal, SIntType, StructType, UIntType, VecType } from '../../../../dsl/index.js';
import type { NvdlaSpec } from '../../parameters.js';
import { surfacesPerGroup } from '../links.js';
import { bytesOf, type DataType, type WithDataType } from '../data-types.js';

export const LARGEST_KERNEL = 8;
/** The line buffer has this many banks, of this many output columns each. */
export const BANKS = 8;
export const BANK_COLUMNS = 16;

/** An fp17, and a bit that says that it is there. */
const FLOAT_TERM_BITS = 18;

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

export const Lanes = ({ spec, type }: WithDataType, bits: number): VecType<SIntType> =>
  Vec(SInt(bits), spec.pdpThroughput / bytesOf(type));

/** The widths of an element, of a term made from it, of a row's terms pooled, and of a window's, at which sums wrap. */
export function widthsOf(type: DataType): Record<'element' | 'term' | 'row' | 'window', number> {
  const element = 8 * bytesOf(type);
  if (type === 'fp16') return { element, term: FLOAT_TERM_BITS, row: FLOAT_TERM_BITS, window: FLOAT_TERM_BITS };
  const growth = indexBits(LARGEST_KERNEL);
  return { element, term: element + 1, row: element + 1 + growth, window: element + 2 * growth };
}

export type BeatType = StructType<{ elements: VecType<SIntType>; part: UIntType; move: typeof Move }>;

export const Beat = (path: WithDataType): BeatType =>
  Struct({ elements: Lanes(path, widthsOf(path.type).element), part: Part(path.spec), move: Move });

export const PooledRow = (
  path: WithDataType,
): StructType<{ values: VecType<SIntType>; part: UIntType; target: typeof Target }> =>
  Struct({ values: Lanes(path, widthsOf(path.type).row), part: Part(path.spec), target: Target });

export type Axis = Signal<typeof Axis>;

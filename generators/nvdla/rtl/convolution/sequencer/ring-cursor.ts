import { Bool, indexBits, mux, reg, Struct, UInt, when } from '../../../../../dsl/index.js';
import type { BoolType, Signal, StructType, UIntType } from '../../../../../dsl/index.js';
import type { NvdlaSpec } from '../../../parameters.js';
import { Entries, type RingCommandType } from '../links.js';
import type { KernelType } from './kernels.js';

export type RingUseType = StructType<Record<'begins' | 'ends' | 'reuses' | 'keeps', BoolType> & { entries: UIntType }>;

/** What a layer does with a ring of weights or masks, through which it streams `entries` in all. */
export function RingUse({ macChannels }: NvdlaSpec): RingUseType {
  return Struct({ begins: Bool, ends: Bool, reuses: Bool, keeps: Bool, entries: UInt(32 - indexBits(macChannels)) });
}

export interface CursorInputs {
  readonly use: Signal<RingUseType>;
  readonly stored: UInt;
  /** Bytes or bits. */
  readonly unitsPerEntry: number;
  /** The next kernel takes this many units, and is passed at `advances`. */
  readonly kernel: Signal<KernelType>;
  readonly units: UInt;
  readonly advances: Bool;
}

export interface Cursor {
  /** Units from the ring's head to the next kernel. */
  readonly offset: UInt;
  readonly isStored: Bool;
  readonly isAllFetched: Bool;
}

/**
 * Walks a ring, and drives all of its `command` but the read. Every stripe reads the group again. The last one frees it
 * as it goes, which lets the next group in even if the ring holds only one.
 */
export function ringCursor(
  spec: NvdlaSpec,
  command: Signal<RingCommandType>,
  { use, stored, unitsPerEntry, kernel, units, advances }: CursorInputs,
): Cursor {
  const entryBits = indexBits(unitsPerEntry);
  const Offset = UInt(Entries(spec).width + entryBits);
  const [offset, groupStart, entriesLeft] = [reg(Offset), reg(Offset), reg(use.entries.type)];

  const end = offset.addWrap(units);
  const isFreeing = kernel.inLastStripe.and(use.keeps.not());
  const next = mux(isFreeing, end.truncate(entryBits), end);
  const passed = end.shr(entryBits).truncate(Math.max(1, units.width - entryBits));
  const frees = advances.and(isFreeing, passed.anySet());
  when(use.begins, () => {
    [offset, groupStart].forEach((each) => each.set(0));
    entriesLeft.set(use.entries);
  }).elseWhen(advances, () => {
    offset.set(mux(kernel.endsStripe.and(kernel.inLastStripe.not()), groupStart, next));
    when(kernel.endsStripe.and(kernel.inLastStripe), () => groupStart.set(next));
    when(frees, () => entriesLeft.set(entriesLeft.subWrap(passed)));
  });

  const rest = entriesLeft.truncate(stored.width);
  command.release.set({ valid: frees.or(use.ends.and(use.keeps.not())), data: mux(use.ends, rest, passed) });
  command.keep.set({ valid: use.ends, data: mux(use.keeps, rest, 0) });
  command.dropKept.set(use.begins.and(use.reuses.not()));
  return { offset, isStored: end.le(stored.shl(entryBits)), isAllFetched: stored.ge(entriesLeft) };
}

import { delay, Flow, input, memory, Module, mux, output } from '../../../../dsl/index.js';
import type { Signal, UInt } from '../../../../dsl/index.js';
import { LUT_INTERVALS } from '../../registers/index.js';
import { Entry, EntryPlace, EntryWrite } from './types.js';

/** LE follows LO's entries, from an even position. */
const LE_BASE = LUT_INTERVALS.lo + 2;
const ROWS = (LE_BASE + LUT_INTERVALS.le + 2) / 2;

/** Both tables, with even and odd entries in separate RAMs, so that one read gives two neighbours. */
export class LutTables extends Module {
  write = input(EntryWrite);
  read = input(Flow(EntryPlace));
  /** From the cycle after a read until the next one: the entry, and the one above it. */
  entry = output(Entry);
  nextEntry = output(Entry);

  build(): void {
    const { write, read } = this;
    const [evenEntries, oddEntries] = [memory(Entry, ROWS), memory(Entry, ROWS)];

    const written = positionOf(write.data.place);
    const row = { address: written.shr(1), data: write.data.entry };
    evenEntries.write({ ...row, enable: write.valid.and(written.bit(0).not()) });
    oddEntries.write({ ...row, enable: write.valid.and(written.bit(0)) });

    const wanted = positionOf(read.data);
    const even = evenEntries.read(wanted.addWrap(1).shr(1), read.valid);
    const odd = oddEntries.read(wanted.shr(1), read.valid);
    const isOdd = delay(wanted.bit(0), { enable: read.valid });
    this.entry.set(mux(isOdd, odd, even));
    this.nextEntry.set(mux(isOdd, even, odd));
  }
}

function positionOf({ isLo, index }: Signal<typeof EntryPlace>): UInt {
  return index.addWrap(mux(isLo, 0, LE_BASE));
}

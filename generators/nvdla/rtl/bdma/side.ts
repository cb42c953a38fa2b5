import { bitsFor, Bool, input, Module, output, reg, sink, source, Struct, UInt, when } from '../../../../dsl/index.js';
import type { BoolType, StructType, UIntType } from '../../../../dsl/index.js';
import { Fifo } from '../../../parts/fifo.js';
import type { NvdlaSpec } from '../../parameters.js';
import { BDMA_SLOTS } from '../../registers/index.js';
import { AtomAddress, Run, Size, type WithSpec } from '../links.js';
import { Cube } from '../memory/cube-walker.js';
import { loopNest } from '../memory/loop-nest.js';

export type BlockType = StructType<
  Record<'base' | 'lineStride' | 'surfaceStride' | 'lastAtom' | 'lastLine' | 'lastSurface', UIntType> & {
    isPrimary: BoolType;
  }
>;

/** Where one copy reads, or where it writes. */
export function Block(spec: NvdlaSpec): BlockType {
  const { lineStride, surfaceStride } = Cube(spec).fields;
  return Struct({
    base: AtomAddress(spec),
    lineStride,
    surfaceStride,
    lastAtom: Size,
    lastLine: UInt(24),
    lastSurface: UInt(24),
    isPrimary: Bool,
  });
}

/** The reading or the writing side of every queued copy. A run every cycle, and one cycle between copies. */
export class BdmaSide extends Module<WithSpec> {
  blocks = sink(Block(this.params.spec));
  queued = output(UInt(bitsFor(BDMA_SLOTS)));
  /** The oldest copy has been launched. */
  mayStart = input(Bool);
  /** Nothing is under way on the bus, so a copy may use the other memory. */
  isQuiet = input(Bool);
  runs = source(Run(this.params.spec));
  isPrimary = output(Bool);
  /** A copy's last run passes. */
  endsCopy = output(Bool);

  build(): void {
    const slots = new Fifo({ type: Block(this.params.spec), depth: BDMA_SLOTS });
    const { valid, ready, data: block } = this.blocks.through(slots);
    this.queued.set(slots.count);

    const isPrimary = reg(Bool, { reset: true });
    const start = valid.and(this.mayStart, this.runs.valid.not(), isPrimary.eq(block.isPrimary).or(this.isQuiet));
    when(start, () => isPrimary.set(block.isPrimary));
    const walk = loopNest(start, block.base, [
      { last: block.lastSurface, stride: block.surfaceStride },
      { last: block.lastLine, stride: block.lineStride },
    ]);
    walk.addresses.map((address) => ({ address, lastWord: block.lastAtom })).to(this.runs);
    ready.set(walk.ends);
    this.endsCopy.set(walk.ends);
    this.isPrimary.set(isPrimary);
  }
}

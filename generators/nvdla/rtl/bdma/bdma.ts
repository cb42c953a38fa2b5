import { any, bitsFor, Bool, Module, mux, output, reg, Struct, UInt, uint, when } from '../../../../dsl/index.js';
import { Fifo } from '../../../parts/fifo.js';
import { registerFile, type StoredFields } from '../../../parts/register-file.js';
import { BDMA_SLOTS, blockOf, RamType, type bdmaRegisters } from '../../registers/index.js';
import { atomAddress, atomStride, Interrupt, readPort, Size, unitPort, writePort, type WithSpec } from '../links.js';
import { BdmaSide } from './side.js';

const GROUPS = [0, 1] as const;
const Copies = UInt(bitsFor(BDMA_SLOTS));
const Launch = Struct({ group: UInt(1), copies: Copies });

/** Counts the atoms of more runs than a reader accepts ahead of its data. */
const ATOMS_DUE_BITS = Size.width + 4;

/**
 * The bridge DMA: copies an atom every cycle. Reads run ahead of writes, across copies and launches. Each side pauses
 * for its bus to empty only where the next copy uses the other memory.
 */
export class Bdma extends Module<WithSpec> {
  registers = unitPort();
  reader = readPort(this.params.spec);
  writer = writePort(this.params.spec);
  interrupt = output(Interrupt);

  build(): void {
    const { spec } = this.params;
    const { reader, writer } = this;
    const [reads, writes] = [new BdmaSide({ spec }), new BdmaSide({ spec })];
    const busy = GROUPS.map(() => reg(Bool, { reset: false }));
    const readStalls = GROUPS.map(() => reg(UInt(32), { reset: 0 }));
    const writeStalls = GROUPS.map(() => reg(UInt(32), { reset: 0 }));
    const { fields, written, isWritten } = registerFile(blockOf(spec, 'BDMA'), this.registers, {
      reads: {
        FREE_SLOT: uint(BDMA_SLOTS).subWrap(writes.queued),
        IDLE: any(busy).not(),
        GRP0_BUSY: busy[0],
        GRP1_BUSY: busy[1],
        GRP0_READ_STALL: readStalls[0],
        GRP1_READ_STALL: readStalls[1],
        GRP0_WRITE_STALL: writeStalls[0],
        GRP1_WRITE_STALL: writeStalls[1],
      },
    });
    this.registers.isBusy.set(any(busy));

    const queues = isWritten('CFG_OP').and(written.EN, writes.blocks.ready);
    this.feed(reads, 'SRC', fields, queues);
    this.feed(writes, 'DST', fields, queues);

    const launching = GROUPS.map((group) =>
      isWritten(`CFG_LAUNCH${group}`).and(written[`GRP${group}_LAUNCH`], busy[group].not()),
    );
    const unlaunched = reg(Copies, { reset: 0 });
    when(any(launching), () => unlaunched.set(0)).elseWhen(queues, () => unlaunched.set(unlaunched.addWrap(1)));
    const launches = new Fifo({ type: Launch, depth: GROUPS.length });
    launches.in.valid.set(any(launching));
    launches.in.data.set({ group: launching[1].asUInt(), copies: unlaunched });

    const atomsDue = reg(UInt(ATOMS_DUE_BITS), { reset: 0 });
    const asked = mux(reader.runs.fire, reader.runs.data.lastWord.add(1), 0);
    atomsDue.set(atomsDue.addWrap(asked).subWrap(reader.atoms.fire.asUInt()));
    reads.mayStart.set(reads.queued.gt(unlaunched));
    reads.isQuiet.set(atomsDue.isZero());
    reads.runs.to(reader.runs);
    reader.isPrimary.set(reads.isPrimary);
    reader.atoms.buffer().to(writer.atoms);

    const { valid: isLaunched, data: launch } = launches.out;
    const copied = reg(Copies, { reset: 0 });
    const isAllIssued = copied.eq(launch.copies);
    const done = isLaunched.and(isAllIssued, writer.isIdle);
    when(done, () => copied.set(0)).elseWhen(writes.endsCopy, () => copied.set(copied.addWrap(1)));
    writes.mayStart.set(isLaunched.and(isAllIssued.not()));
    writes.isQuiet.set(writer.isIdle);
    writes.runs.to(writer.runs);
    writer.isPrimary.set(writes.isPrimary);
    launches.out.ready.set(done);
    this.interrupt.set({ valid: done, group: mux(done, launch.group, 0) });

    for (const group of GROUPS) {
      const isRunning = isLaunched.and(launch.group.eq(group));
      when(launching[group].or(isRunning.and(done)), () => busy[group].set(launching[group]));
      for (const [count, stream] of [
        [readStalls[group], reader.runs],
        [writeStalls[group], writer.atoms],
      ] as const) {
        const stalls = isRunning.and(fields.STALL_COUNT_EN, stream.valid, stream.ready.not());
        when(launching[group], () => count.set(0)).elseWhen(stalls, () => count.set(count.addWrap(1)));
      }
    }
  }

  private feed(side: BdmaSide, name: 'SRC' | 'DST', fields: StoredFields<typeof bdmaRegisters>, queues: Bool): void {
    const { spec } = this.params;
    side.blocks.valid.set(queues);
    side.blocks.data.set({
      base: atomAddress(spec, fields[`${name}_ADDR_HIGH`], fields[`${name}_ADDR_LOW`]),
      lineStride: atomStride(spec, fields[`${name}_LINE_STRIDE`]),
      surfaceStride: atomStride(spec, fields[`${name}_SURF_STRIDE`]),
      lastAtom: fields.LINE_ATOMS,
      lastLine: fields.LINES,
      lastSurface: fields.SURFACES,
      isPrimary: fields[`${name}_RAM_TYPE`].eq(RamType.primary),
    });
  }
}

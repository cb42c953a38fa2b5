/** BDMA: a queue of copies, which run a launch at a time. */

import { InputError, decodeBlock } from '../../../dsl/layout/index.js';
import type { FieldValues } from '../../../dsl/layout/index.js';
import { contiguous, spanOf } from '../layouts.js';
import type { Region } from '../layouts.js';
import type { NvdlaSpec } from '../parameters.js';
import { asBytes } from '../precisions.js';
import { BDMA_SLOTS, RamType, bdmaRegisters, blockOf } from '../registers/index.js';
import type { Layer } from './layers.js';
import { RegisterFile } from './register-file.js';
import { check } from './settings.js';
import type { Cited } from './settings.js';
import { checkModelled } from './streams.js';
import type { Stream } from './streams.js';
import type { Traffic } from './traffic.js';

type Copy = FieldValues<typeof bdmaRegisters>;

interface Launch {
  readonly group: number;
  readonly copies: readonly Copy[];
  readonly at: number;
}

export class Bdma extends RegisterFile {
  private queued: Copy[] = [];
  private readonly launches: Launch[] = [];
  /** The first write that broke a rule. It is reported when the host next waits. */
  private misuse?: string;

  constructor(
    private readonly spec: NvdlaSpec,
    private readonly interrupt: (group: number) => void,
  ) {
    super(blockOf(spec, 'BDMA'));
  }

  override read(name: string): number {
    const [GRP0_BUSY, GRP1_BUSY] = [this.isBusy(0), this.isBusy(1)];
    if (name === 'STATUS')
      this.show({ FREE_SLOT: this.freeSlots(), IDLE: !GRP0_BUSY && !GRP1_BUSY, GRP0_BUSY, GRP1_BUSY });
    return super.read(name);
  }

  override write(name: string, value: number, now = 0): void {
    super.write(name, value);
    if ((value & 1) === 0) return;
    const refuse = (why: string): void => void (this.misuse ??= `${why} (BDMA.${name} = 1)`);
    if (name === 'CFG_OP') {
      if (this.freeSlots() === 0) return refuse(`a copy was queued while all ${BDMA_SLOTS} slots were taken`);
      const words = new Map(Object.entries(bdmaRegisters).map(([each, { offset }]) => [offset, super.read(each)]));
      this.queued.push(decodeBlock(bdmaRegisters, (offset) => words.get(offset) ?? 0));
    } else if (name.startsWith('CFG_LAUNCH')) {
      const group = Number(name.at(-1));
      if (this.isBusy(group)) return refuse(`group ${group} was launched again before its interrupt`);
      if (this.queued.length === 0) return refuse(`group ${group} was launched with no copy queued`);
      this.launches.push({ group, copies: this.queued, at: now });
      this.queued = [];
    }
  }

  /** The oldest launch, if there is one. */
  nextLayers(): Layer[] {
    if (this.misuse) throw new InputError(this.misuse);
    return this.launches.slice(0, 1).map((launch) => ({
      name: 'BDMA',
      units: [],
      launchedAt: launch.at,
      run: ({ traffic }): void => {
        runLaunch(this.spec, traffic, launch);
        this.launches.shift();
        this.interrupt(launch.group);
      },
    }));
  }

  describeStall(): string[] {
    return this.queued.length > 0 ? ['BDMA has copies queued, but none launched'] : [];
  }

  private isBusy(group: number): boolean {
    return this.launches.some((launch) => launch.group === group);
  }

  private freeSlots(): number {
    return this.launches.reduce((free, { copies }) => free - copies.length, BDMA_SLOTS - this.queued.length);
  }
}

function runLaunch(spec: NvdlaSpec, traffic: Traffic, { copies, at }: Launch): void {
  const moves = copies.map((copy) => ({
    data: Buffer.concat(piecesOf(spec, copy, 'SRC', at).map((piece) => asBytes(traffic.read(piece)))),
    targets: piecesOf(spec, copy, 'DST', at),
  }));
  checkWrittenOnce(moves.flatMap(({ targets }) => targets));
  for (const [index, { data, targets }] of moves.entries()) {
    const size = data.length / targets.length;
    for (const [piece, target] of targets.entries()) {
      traffic.writeLines(`BDMA, copy ${index}`, target, data.subarray(piece * size, (piece + 1) * size));
    }
  }
}

/** One side of a copy, in the order in which it moves. Strides are free, so a piece is a surface, or even a line. */
function piecesOf(spec: NvdlaSpec, copy: Copy, side: 'SRC' | 'DST', enabledAt: number): Stream[] {
  const cite = (register: string, value: number): Cited => ({
    value,
    text: `BDMA.CFG_${register} = 0x${value.toString(16)}`,
  });
  const base = cite(`${side}_ADDR_LOW`, copy[`${side}_ADDR_LOW`]);
  const high = cite(`${side}_ADDR_HIGH`, copy[`${side}_ADDR_HIGH`]);
  const memory = copy[`${side}_RAM_TYPE`] === RamType.primary ? 'primary' : 'secondary';
  const ramType = { value: 0, text: `BDMA.CFG_CMD.${side}_RAM_TYPE = 0` };
  check(memory === 'primary' || spec.secondaryMemory, 'this spec has no secondary memory, RAM type 0', ramType);

  const address = BigInt.asUintN(spec.addressBits, (BigInt(high.value) << 32n) + BigInt(base.value));
  const [lineBytes, lines, surfaces] = [(copy.LINE_ATOMS + 1) * spec.atomBytes, copy.LINES + 1, copy.SURFACES + 1];
  const [lineStride, surfaceStride] = [copy[`${side}_LINE_STRIDE`], copy[`${side}_SURF_STRIDE`]];
  const counts = [cite('LINE', copy.LINE_ATOMS), cite('LINE_REPEAT', copy.LINES), cite('SURF_REPEAT', copy.SURFACES)];
  checkModelled(lineBytes * lines * surfaces, ...counts);
  const span = spanOf({ lineBytes, lines, lineStride, surfaces, surfaceStride });
  const rule = `these ${span} bytes run past the end of the ${spec.addressBits}-bit address space`;
  check(address + BigInt(span) <= 1n << BigInt(spec.addressBits), rule, base, high);

  const lineAt = (offset: number): Region => contiguous(memory, address + BigInt(offset), lineBytes);
  const regions = Array.from({ length: surfaces }, (_, surface) =>
    lineStride >= lineBytes
      ? { ...lineAt(surface * surfaceStride), lines, lineStride, surfaceStride: lines * lineStride }
      : Array.from({ length: lines }, (_, y) => lineAt(surface * surfaceStride + y * lineStride)),
  );
  return regions.flat().map((region) => ({ region, base, enabledAt }));
}

function checkWrittenOnce(targets: readonly Stream[]): void {
  const lines = targets.flatMap(({ region, base }) =>
    Array.from({ length: region.lines }, (_, y) => ({
      region,
      base,
      start: region.address + BigInt(y * region.lineStride),
    })),
  );
  for (const memory of ['primary', 'secondary']) {
    const sorted = lines.filter(({ region }) => region.memory === memory).sort((a, b) => Number(a.start - b.start));
    for (const [i, { start, base }] of sorted.slice(1).entries()) {
      const isClear = sorted[i].start + BigInt(sorted[i].region.lineBytes) <= start;
      if (!isClear) check(false, `the launch writes 0x${start.toString(16)} twice`, ...new Set([sorted[i].base, base]));
    }
  }
}

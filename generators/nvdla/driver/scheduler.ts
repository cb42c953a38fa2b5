/** Queues layers through both register groups, and waits for an interrupt only when it has to. */

import { accessMask } from '../../../dsl/layout/index.js';
import type { RegisterBlock } from '../../../dsl/layout/index.js';
import type { Random } from '../../../sim/random.js';
import { spansMeet } from '../layouts.js';
import type { LookupTable } from '../operations.js';
import {
  BDMA_SLOTS,
  LutAccess,
  LutTable,
  TIMED_REGISTERS,
  UNIT_INTERRUPTS,
  UNIT_NAMES,
  UNIT_REGISTERS,
} from '../registers/index.js';
import type { UnitName } from '../registers/index.js';
import { ensure } from './job.js';
import type { Job, UnitJob } from './job.js';
import type { CopyJob } from './movers.js';
import type { RegisterWriter } from './register-writer.js';
import { rangesOf } from './storage.js';
import { tableFields } from './tables.js';

/** The unit whose interrupt says that another's group is free again, where that is not the unit itself. */
const REPORTED_BY: Partial<Record<Part['unit'], UnitName>> = {
  CSC: 'CACC',
  CMAC_A: 'CACC',
  CMAC_B: 'CACC',
  SDP_RDMA: 'SDP',
  PDP_RDMA: 'PDP',
  CDP_RDMA: 'CDP',
};

/** From the output end backwards. Only within a run does the order matter. */
const ENABLE_ORDER: readonly (readonly UnitName[])[] = [
  ['RBK'],
  ['CDP'],
  ['CDP_RDMA'],
  ['PDP'],
  ['PDP_RDMA'],
  ['SDP'],
  ['SDP_RDMA'],
  ['CACC', 'CMAC_B', 'CMAC_A', 'CSC', 'CDMA'],
];

const ALL_COUNTERS = {
  DMA_EN: true,
  LUT_EN: true,
  PERF_DMA_EN: true,
  PERF_LUT_EN: true,
  PERF_SAT_EN: true,
  PERF_EN: true,
};

/** One unit's part in a layer, until its interrupt has been taken. */
interface Part extends Omit<UnitJob<UnitName>, 'fields'> {
  readonly unit: UnitName | 'BDMA';
  readonly group: number;
  readonly layer: Job;
}

export interface SchedulerOptions {
  readonly readBack?: boolean;
  readonly junk?: Random;
}

export class Scheduler {
  private running: Part[] = [];
  private readonly layersOf = new Map<UnitName, number>();
  private launches = 0;
  private readonly tables = new Map<UnitName, LookupTable>();

  constructor(
    private readonly writer: RegisterWriter,
    private readonly options: SchedulerOptions,
  ) {}

  start(job: Job): void {
    const { writer } = this;
    const { readBack, junk } = this.options;
    const counters = { ...ALL_COUNTERS, PERF_NAN_INF_COUNT_EN: writer.spec.fp16 };
    const parts = UNIT_NAMES.flatMap((unit) => {
      if (!job[unit]) return [];
      const { fields, ...uses } = job[unit];
      const words = writer.encode(unit, /^D_/, { ...(readBack && !junk && counters), ...fields });
      return { ...uses, unit, group: (this.layersOf.get(unit) ?? 0) % 2, layer: job, words };
    });

    for (const { unit, group, table, words } of parts) {
      this.waitFor((earlier) => earlier.unit === unit && earlier.group === group);
      if (table && table !== this.tables.get(unit)) this.loadTable(unit, table);
      writer.selectGroup(unit, group);
      writer.update(unit, words);
      this.layersOf.set(unit, (this.layersOf.get(unit) ?? 0) + 1);
    }
    for (const name of (junk?.shuffle(ENABLE_ORDER) ?? ENABLE_ORDER).flat()) {
      const part = parts.find(({ unit }) => unit === name);
      if (!part) continue;
      this.waitFor((earlier) => conflict(earlier, part));
      if (name === 'CDMA' && this.layersOf.get(name) === 1) {
        writer.steps.push({ kind: 'poll', register: 'CDMA.S_CBUF_FLUSH_STATUS', value: 1 });
      }
      writer.selectGroup(name, part.group);
      writer.write(`${name}.D_OP_ENABLE`, 1);
    }
    this.running.push(...parts);
  }

  /** Queues copies in BDMA, and launches them as its next group. */
  launch(copies: readonly CopyJob[]): void {
    const { writer } = this;
    ensure(
      copies.length >= 1 && copies.length <= BDMA_SLOTS,
      `a launch has 1 to ${BDMA_SLOTS} copies, not ${copies.length}`,
    );
    const [reads, writes] = [copies.map(({ from }) => from), copies.map(({ to }) => to)];
    const part: Part = { unit: 'BDMA', group: this.launches++ % 2, layer: {}, reads, writes };
    // Each copy of a launch reads one region.
    this.waitFor(({ unit, group, reads: taken = [] }) => {
      return unit === 'BDMA' && (group === part.group || taken.length + copies.length > BDMA_SLOTS);
    });
    for (const { fields } of copies) {
      const counts = this.options.readBack && !this.options.junk ? { STALL_COUNT_EN: true } : {};
      writer.update('BDMA', writer.encode('BDMA', /^CFG_(?!OP|LAUNCH)/, { ...counts, ...fields }));
      writer.write('BDMA.CFG_OP', 1);
    }
    this.waitFor((earlier) => conflict(earlier, part));
    writer.write(`BDMA.CFG_LAUNCH${part.group}`, 1);
    this.running.push(part);
  }

  /** Waits until every layer has finished. */
  drain(): void {
    this.waitFor(() => true);
    if (!this.options.readBack) return;
    if (this.launches > 0) this.expect('BDMA.STATUS');
    for (const unit of this.layersOf.keys()) {
      for (const name of ['S_STATUS', 'S_POINTER', 'D_OP_ENABLE']) this.expect(`${unit}.${name}`);
    }
  }

  /** Takes the interrupts that end these parts, and checks what they wrote. */
  private waitFor(isAwaited: (part: Part) => boolean): void {
    for (let part = this.running.find(isAwaited); part; part = this.running.find(isAwaited)) {
      const [{ layer }, reporter] = [part, REPORTED_BY[part.unit] ?? part.unit];
      const ended = this.running.filter(
        (each) => each.layer === layer && (REPORTED_BY[each.unit] ?? each.unit) === reporter,
      );
      this.running = this.running.filter((each) => !ended.includes(each));
      for (const { unit, group, writes } of ended) {
        for (const source of unit === 'BDMA' ? [unit] : (UNIT_INTERRUPTS[unit] ?? []))
          this.writer.steps.push({ kind: 'await', interrupt: `${source}_${group}` });
        for (const range of [writes ?? []].flat().flatMap(rangesOf))
          this.writer.steps.push({ kind: 'expectCrc', range });
      }
      for (const each of ended) this.readResults(each);
    }
  }

  private readResults({ unit, group, layer }: Part): void {
    if (unit === 'BDMA') return;
    const compares = unit === 'SDP' && !layer.SDP?.writes && !layer.PDP;
    const registers: RegisterBlock = UNIT_REGISTERS[unit];
    for (const [name, register] of Object.entries(registers)) {
      const isBuilt = this.writer.spec.fp16 || !/NAN|INF/.test(name);
      const isResult = isBuilt && name.startsWith('D_') && accessMask(register, 'readOnly') !== 0;
      if (!(this.options.readBack ? isResult : compares && name === 'D_STATUS')) continue;
      this.writer.selectGroup(unit, group);
      this.expect(`${unit}.${name}`);
    }
  }

  /** The `read` lets a simulation report a wrong value as such. The poll is for players that compare no reads. */
  private expect(register: string): void {
    this.writer.steps.push({ kind: 'read', register });
    if (!TIMED_REGISTERS.test(register)) this.writer.steps.push({ kind: 'expectValue', register });
  }

  private loadTable(unit: UnitName, table: LookupTable): void {
    const { writer } = this;
    const settings = writer.encode(unit, /^S_LUT_(?!ACCESS)/, tableFields(table));
    this.waitFor((earlier) => earlier.unit === unit && earlier.table !== undefined);
    for (const name of ['le', 'lo'] as const) {
      const { entries } = table[name];
      const access = (LUT_ACCESS_TYPE: number, LUT_ADDR: number): void => {
        const [word] = writer
          .encode(unit, /^S_LUT_ACCESS_CFG/, { LUT_ACCESS_TYPE, LUT_ADDR, LUT_TABLE_ID: LutTable[name] })
          .values();
        writer.write(`${unit}.S_LUT_ACCESS_CFG`, word);
      };
      access(LutAccess.write, 0);
      for (const entry of entries) writer.write(`${unit}.S_LUT_ACCESS_DATA`, entry & 0xffff);
      if (!this.options.readBack) continue;
      access(LutAccess.read, entries.length - 2);
      for (const register of ['DATA', 'DATA', 'CFG'])
        writer.steps.push({ kind: 'read', register: `${unit}.S_LUT_ACCESS_${register}` });
    }
    writer.update(unit, settings);
    this.tables.set(unit, table);
  }
}

/** The hardware tracks no dependencies through memory. */
function conflict(a: Part, b: Part): boolean {
  const disturbs = ({ writes: written = [] }: Part, { reads = [], writes = [] }: Part): boolean =>
    [written].flat().some((each) => [reads, writes].flat().some((region) => spansMeet(each, region)));
  return disturbs(a, b) || disturbs(b, a);
}

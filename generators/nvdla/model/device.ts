/** NVDLA as its host sees it: registers, interrupts, and layers that finish when the host waits. */

import { InputError } from '../../../dsl/layout/index.js';
import type { DeviceModel, Memories } from '../../../sim/trace/device.js';
import type { MemoryName } from '../../../sim/trace/trace.js';
import { hasSdpLut } from '../parameters.js';
import type { NvdlaSpec } from '../parameters.js';
import { INTERRUPT_SOURCES, UNIT_INTERRUPTS, UNIT_NAMES } from '../registers/index.js';
import { hasBlock, interruptSourcesOf, registerMap } from '../registers/index.js';
import type { BlockName, UnitName } from '../registers/index.js';
import { Bdma } from './bdma.js';
import { ConvolutionBuffer } from './convolution-buffer.js';
import { nextLayers } from './layers.js';
import type { Enabled, Layer } from './layers.js';
import { RegisterFile, UnitRegisters } from './register-file.js';
import { TableStore } from './table-store.js';
import { Traffic } from './traffic.js';

export class NvdlaModel implements DeviceModel {
  private readonly registersAt = new Map<number, { block: BlockName; name: string }>();
  private readonly blocks = new Map<BlockName, RegisterFile | UnitRegisters<UnitName>>();
  private readonly tables: Record<'SDP' | 'CDP', TableStore>;
  private readonly buffer = new ConvolutionBuffer();
  private readonly bdma?: Bdma;
  private readonly traffic: Traffic;
  private readonly interruptBits: number;
  private interruptStatus = 0;
  private absentUnitEnabled?: string;
  /** Counts register writes and finished layers, to tell which came first. */
  private now = 0;
  private layersRun = 0;

  constructor(
    private readonly spec: NvdlaSpec,
    memories: Memories,
  ) {
    for (const [key, { base, registers }] of Object.entries(registerMap(spec))) {
      const block = key as BlockName;
      for (const [name, { offset }] of Object.entries(registers)) this.registersAt.set(base + offset, { block, name });
      const unit = UNIT_NAMES.find((name) => name === block);
      if (hasBlock(spec, block))
        this.blocks.set(block, unit ? new UnitRegisters(unit, registers) : new RegisterFile(registers));
    }
    if (spec.bdma) {
      this.bdma = new Bdma(spec, (group) => (this.interruptStatus |= 1 << (INTERRUPT_SOURCES.BDMA + group)));
      this.blocks.set('BDMA', this.bdma);
    }
    this.tables = { SDP: new TableStore(hasSdpLut(spec)), CDP: new TableStore(true) };
    this.traffic = new Traffic(memories, spec.atomBytes);
    this.interruptBits = interruptSourcesOf(spec).reduce((bits, source) => bits | (3 << INTERRUPT_SOURCES[source]), 0);
  }

  get interrupt(): boolean {
    return (this.interruptStatus & ~(this.blocks.get('GLB')?.read('S_INTR_MASK') ?? 0)) !== 0;
  }

  read(address: number): number {
    const { block, name } = this.registersAt.get(address) ?? {};
    const file = block && this.blocks.get(block);
    if (!file || !name) return 0;
    if (name === 'S_INTR_STATUS') return this.interruptStatus;
    return (file.read(name) | (this.tableBehind(block, name)?.read(name) ?? 0)) >>> 0;
  }

  write(address: number, value: number): void {
    const { block, name } = this.registersAt.get(address) ?? {};
    if (!block || !name) return;
    const file = this.blocks.get(block);
    if (!file && /^D_OP_ENABLE$|^CFG_LAUNCH/.test(name) && value & 1) {
      const field = name === 'D_OP_ENABLE' ? `${name}.OP_EN` : name;
      this.absentUnitEnabled ??= `${block === 'RBK' ? 'Rubik' : block.split('_')[0]} (${block}.${field} = 1)`;
    }
    if (name === 'S_INTR_SET') this.interruptStatus |= value & this.interruptBits;
    if (name === 'S_INTR_STATUS') this.interruptStatus &= ~value;
    file?.write(name, value, ++this.now);
    this.tableBehind(block, name)?.write(name, value, this.now);
  }

  /** Runs the layer that has been ready longest. */
  advance(): boolean {
    const enabled = this.enabled();
    const layers = [...nextLayers(this.spec, enabled), ...(this.bdma?.nextLayers() ?? [])];
    const readyAt = ({ units, waitsFor, launchedAt = 0 }: Layer): number =>
      waitsFor ? Infinity : Math.max(launchedAt, ...units.map((unit) => enabled[unit]?.enabledAt ?? Infinity));
    const layer = layers.filter((each) => readyAt(each) < Infinity).sort((a, b) => readyAt(a) - readyAt(b))[0];
    if (!layer) {
      for (const each of layers) this.blaming(each, () => each.checkEarly?.());
      const absent = this.absentUnitEnabled;
      if (absent) throw new InputError(`this spec has no ${absent}`);
      return false;
    }

    const { spec, traffic, buffer, tables } = this;
    traffic.startLayer(this.layersRun, ++this.now);
    this.blaming(layer, () => {
      layer.checkEarly?.();
      layer.run({ spec, traffic, buffer, tables, readyAt: readyAt(layer) }, enabled as Required<Enabled>);
    });
    for (const unit of this.units().filter(({ unit }) => layer.units.includes(unit))) {
      for (const source of UNIT_INTERRUPTS[unit.unit] ?? []) {
        this.interruptStatus |= 1 << (INTERRUPT_SOURCES[source] + unit.consumer);
      }
      unit.finish(enabled[unit.unit]?.results ?? {});
    }
    this.layersRun++;
    return true;
  }

  describeStall(): string {
    const enabled = this.enabled();
    const layers = nextLayers(this.spec, enabled);
    const reasons = layers.map(({ name, units, waitsFor }) => {
      const missing = this.units().filter(({ unit }) => units.includes(unit) && !enabled[unit]);
      const groups = missing.map(({ unit, consumer }) => `group ${consumer} of ${unit}`).join(', ');
      return `a layer of ${name} waits for ${waitsFor ?? `D_OP_ENABLE in ${groups}`}`;
    });
    const spare = this.units().filter(({ unit }) => enabled[unit] && !layers.some(({ units }) => units.includes(unit)));
    if (spare.length > 0) {
      const names = spare.map(({ unit }) => unit).join(', ');
      reasons.push(`${names} ${spare.length > 1 ? 'are' : 'is'} enabled, but no enabled unit takes or gives the data`);
    }
    for (const { unit, consumer } of this.units().filter(
      (each) => !enabled[each.unit] && each.isEnabled(each.consumer ^ 1),
    )) {
      reasons.push(`${unit} has group ${consumer ^ 1} enabled, but runs group ${consumer} next`);
    }
    return [...reasons, ...(this.bdma?.describeStall() ?? [])].join('; ') || 'no unit is enabled';
  }

  describeOutput(memory: MemoryName, address: bigint): string | undefined {
    return this.traffic.describeOutput(memory, address);
  }

  private units(): UnitRegisters<UnitName>[] {
    return [...this.blocks.values()].filter((file) => file instanceof UnitRegisters);
  }

  private enabled(): Enabled {
    return Object.fromEntries(this.units().map((unit) => [unit.unit, unit.next()]));
  }

  private tableBehind(block: BlockName, name: string): TableStore | undefined {
    return name.startsWith('S_LUT_') ? this.tables[block as 'SDP' | 'CDP'] : undefined;
  }

  private blaming(layer: Layer, action: () => void): void {
    try {
      action();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(`layer ${this.layersRun} (${layer.name}): ${error.message}`);
    }
  }
}

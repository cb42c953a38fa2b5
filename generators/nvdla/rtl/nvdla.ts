import { Bits, Bool, clockInput, connect, input, Module, output, powerRams, UInt } from '../../../dsl/index.js';
import { axiMaster } from '../../parts/axi/index.js';
import { busesOf } from '../parameters.js';
import { PartitionA, PartitionC, PartitionM } from './partitions/convolution.js';
import { PartitionO } from './partitions/others.js';
import type { Partition, PartitionParams } from './partitions/partition.js';
import { PartitionP } from './partitions/point.js';

export const BUS_PINS = { primary: 'nvdla_core2dbb', secondary: 'nvdla_core2cvsram' };
const PARTITIONS = ['c', 'ma', 'mb', 'p', 'o', 'a'];

/** NVIDIA's pins, and the partitions. It holds no logic of its own, so each partition can be synthesised alone. */
export class Nvdla extends Module<PartitionParams> {
  coreClock = clockInput({ clock: 'dla_core_clk', reset: 'dla_reset_rstn', resetStyle: 'asyncLow' });
  csbClock = clockInput({ clock: 'dla_csb_clk', resetStyle: 'none' });
  globalClkOvrOn = input(Bool);
  tmc2slcgDisableClockGating = input(Bool);
  directReset = input(Bool).named('direct_reset_');
  testMode = input(Bool);

  csb2nvdla = {
    valid: input(Bool),
    ready: output(Bool),
    addr: input(UInt(16)),
    wdat: input(UInt(32)),
    write: input(Bool),
    nposted: input(Bool),
  };
  nvdla2csb = { valid: output(Bool), data: output(UInt(32)), wrComplete: output(Bool) };
  buses = Object.fromEntries(busesOf(this.params.spec).map((bus) => [BUS_PINS[bus.memory], axiMaster(bus)]));
  dlaIntr = output(Bool);
  powerBuses = Object.fromEntries(
    PARTITIONS.map((name) => [name, input(Bits(32)).named(`nvdla_pwrbus_ram_${name}_pd`)]),
  );

  override moduleName(): string {
    return 'NV_nvdla';
  }

  /** An AXI pin names its channel twice, as in `nvdla_core2dbb_ar_araddr`. */
  override pinName(name: string): string {
    return name.replace(/^buses_(\w+?)_(aw|w|b|ar|r)_(?:data_(?=\w))?/, '$1_$2_$2');
  }

  build(): void {
    const { globalClkOvrOn, tmc2slcgDisableClockGating } = this;
    const o = new PartitionO(this.params).named('u_partition_o');
    o.csbClock.set(this.csbClock);
    o.directReset.set(this.directReset);
    o.testMode.set(this.testMode);
    o.gatingPins?.set({ override: globalClkOvrOn, testEnable: tmc2slcgDisableClockGating });
    this.power(o, 'o');
    this.connectPins(o);

    const place = <P extends Partition>(name: string, Kind: new (params: PartitionParams) => P): P => {
      const partition = new Kind(this.params).named(`u_partition_${name}`);
      partition.clock.set(this.coreClock.with({ reset: o.coreReset }));
      if (o.gating) partition.gating?.set(o.gating);
      this.power(partition, name);
      return partition;
    };
    const [c, ma, mb, a, p] = [
      place('c', PartitionC),
      place('ma', PartitionM),
      place('mb', PartitionM),
      place('a', PartitionA),
      place('p', PartitionP),
    ];
    connect(o.registers, {
      ...c.registers,
      CMAC_A: ma.registers,
      CMAC_B: mb.registers,
      ...a.registers,
      ...p.registers,
    });
    connect(o.interrupts, { ...c.interrupts, ...a.interrupts, ...p.interrupts });
    connect<object>(o.readers, { ...c.readers, ...p.readers });
    connect(o.writers, p.writers);

    [ma, mb].forEach((m, half) => {
      m.weights.set(c.weights[half]);
      m.features.set(c.features);
      a.macSums[half].set(m.sums);
    });
    [ma, mb, a].forEach((neighbour, i) => {
      neighbour.layerDone.set(c.layerDone);
      c.neighboursReady[i].set(neighbour.isReady);
    });
    a.steps.set(c.steps);
    c.resultTaken.set(a.resultTaken);
    a.out.to(p.sums);
    if (o.fromSdp) p.toPdp?.to(o.fromSdp);
  }

  /** The bits above 8 are unused. */
  private power(partition: Module<unknown>, name: string): void {
    powerRams(partition, this.powerBuses[name].truncate(9));
  }

  private connectPins({ csb, buses, dlaIntr }: PartitionO): void {
    const { valid, ready, addr, wdat, write, nposted } = this.csb2nvdla;
    csb.request.valid.set(valid);
    csb.request.data.set({ address: addr, data: wdat, write, isNonPosted: nposted });
    ready.set(csb.request.ready);
    this.nvdla2csb.valid.set(csb.readReply.valid);
    this.nvdla2csb.data.set(csb.readReply.data);
    this.nvdla2csb.wrComplete.set(csb.writeComplete);
    connect(buses, Object.values(this.buses));
    this.dlaIntr.set(dlaIntr);
  }
}

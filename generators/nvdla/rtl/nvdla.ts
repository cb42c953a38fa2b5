import { Bits, Bool, clockInput, connect, input, Module, output, UInt } from '../../../dsl/index.js';
import type { ClockDomain } from '../../../dsl/index.js';
import { ResetSynchronizer } from '../../cells/reset-synchronizer.js';
import { axiMaster } from '../../parts/axi/index.js';
import type { RegisterPort } from '../../parts/register-file.js';
import { busesOf, readClientsOf, writeClientsOf, type ReadClient, type WriteClient } from '../parameters.js';
import { BLOCK_BYTES, registerMap, type BlockName, type InterruptSource } from '../registers/index.js';
import { Cdp } from './cdp/cdp.js';
import { Convolution } from './convolution/convolution.js';
import { CsbBridge } from './csb.js';
import { ConfigurationRom, InterruptController } from './glb.js';
import type { Interrupt, ReadPort, WithSpec, WritePort } from './links.js';
import { MemoryInterface } from './memory/memory-interface.js';
import { Pdp } from './pdp/pdp.js';
import { Sdp } from './sdp/sdp.js';

const BUS_PINS = { primary: 'nvdla_core2dbb', secondary: 'nvdla_core2cvsram' };
const PARTITIONS = ['c', 'ma', 'mb', 'p', 'o', 'a'];

/** What the engines show to the register bus, the interrupt controller and the memory interface. */
interface Clients {
  readonly registers: Partial<Record<BlockName, RegisterPort>>;
  readonly interrupts: Partial<Record<InterruptSource, Interrupt>>;
  readonly readers: Partial<Record<ReadClient, ReadPort>>;
  readonly writers: Partial<Record<WriteClient, WritePort>>;
}

/** The accelerator, with NVIDIA's pins. It gates no clock and has no RAM macro, so the pins for those are unused. */
export class Nvdla extends Module<WithSpec> {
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
  powerBuses = PARTITIONS.map((partition) => input(Bits(32)).named(`nvdla_pwrbus_ram_${partition}_pd`));

  override moduleName(): string {
    return 'NV_nvdla';
  }

  /** An AXI pin names its channel twice, as in `nvdla_core2dbb_ar_araddr`. */
  override pinName(name: string): string {
    return name.replace(/^buses_(\w+?)_(aw|w|b|ar|r)_(?:data_(?=\w))?/, '$1_$2_$2');
  }

  build(): void {
    const core = this.withReleasedReset(this.coreClock);
    const csb = this.withReleasedReset(this.csbClock);
    core.run(() => {
      const { registers, interrupts, readers, writers } = this.buildEngines();
      const rom = new ConfigurationRom(this.params);
      const glb = new InterruptController(this.params);
      for (const [source, interrupt] of Object.entries(interrupts)) glb.sources[source].set(interrupt);
      this.dlaIntr.set(glb.pending);

      const memory = new MemoryInterface(this.params);
      for (const client of readClientsOf(this.params.spec))
        connect(memory.readers[client], readers[client] as ReadPort);
      for (const client of writeClientsOf(this.params.spec))
        connect(memory.writers[client], writers[client] as WritePort);
      connect(memory.buses, Object.values(this.buses));

      const [MCIF, CVIF] = memory.registers;
      this.buildRegisterBus(csb, {
        CFGROM: rom.registers,
        GLB: glb.registers,
        MCIF,
        ...registers,
        ...(CVIF && { CVIF }),
      });
    });
  }

  private withReleasedReset(domain: ClockDomain): ClockDomain {
    const synchronizer = new ResetSynchronizer();
    synchronizer.clock.set(domain.with({ reset: this.coreClock.reset }));
    synchronizer.testMode.set(this.testMode);
    synchronizer.directReset.set(this.directReset);
    return domain.with({ reset: synchronizer.reset });
  }

  private buildEngines(): Clients {
    const { spec } = this.params;
    const convolution = new Convolution({ spec });
    const sdp = new Sdp({ spec });
    convolution.sums.to(sdp.sums);
    const clients: Clients = {
      registers: { ...convolution.registers, SDP_RDMA: sdp.rdmaRegisters, SDP: sdp.registers },
      interrupts: { ...convolution.interrupts, SDP: sdp.interrupt },
      readers: { ...convolution.readers, ...sdp.readers },
      writers: { SDP: sdp.writer },
    };

    const pdp = spec.pdp ? new Pdp({ spec }) : undefined;
    const cdp = spec.cdp ? new Cdp({ spec }) : undefined;
    if (pdp) sdp.toPdp?.to(pdp.fromSdp);
    for (const [name, engine] of [
      ['PDP', pdp],
      ['CDP', cdp],
    ] as const) {
      if (!engine) continue;
      clients.registers[`${name}_RDMA`] = engine.rdmaRegisters;
      clients.registers[name] = engine.registers;
      clients.interrupts[name] = engine.interrupt;
      clients.readers[name] = engine.reader;
      clients.writers[name] = engine.writer;
    }
    return clients;
  }

  private buildRegisterBus(csb: ClockDomain, blocks: Clients['registers']): void {
    const map = registerMap(this.params.spec);
    const bridge = new CsbBridge({
      blockNumbers: Object.keys(blocks).map((name) => map[name as BlockName].base / BLOCK_BYTES),
    });
    bridge.csb.set(csb);
    connect(bridge.blocks, Object.values(blocks));

    const { valid, ready, addr, wdat, write, nposted } = this.csb2nvdla;
    bridge.request.valid.set(valid);
    bridge.request.data.set({ address: addr, data: wdat, write, isNonPosted: nposted });
    ready.set(bridge.request.ready);
    this.nvdla2csb.valid.set(bridge.readReply.valid);
    this.nvdla2csb.data.set(bridge.readReply.data);
    this.nvdla2csb.wrComplete.set(bridge.writeComplete);
  }
}

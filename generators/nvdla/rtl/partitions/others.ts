import { Bool, clockInput, connect, Flow, input, Module, output, sink, UInt } from '../../../../dsl/index.js';
import type { ClockDomain } from '../../../../dsl/index.js';
import { ResetSynchronizer } from '../../../cells/reset-synchronizer.js';
import { synchronize } from '../../../cells/synchronizers.js';
import { axiMaster } from '../../../parts/axi/index.js';
import type { RegisterPort } from '../../../parts/register-file.js';
import { busesOf, readClientsOf } from '../../parameters.js';
import { BLOCK_BYTES, hasBlock, registerMap, type BlockName } from '../../registers/index.js';
import { Bdma } from '../bdma/bdma.js';
import { Cdp } from '../cdp/cdp.js';
import { CsbBridge, CsbRequest, hostPort } from '../csb.js';
import { ConfigurationRom, InterruptController } from '../glb.js';
import { busSide, Interrupt, SdpResults } from '../links.js';
import { MemoryInterface } from '../memory/memory-interface.js';
import { servedReadPort, servedWritePort } from '../memory/ports.js';
import { Pdp } from '../pdp/pdp.js';
import { Rubik } from '../rubik/rubik.js';
import { activityOf, gatedEngine, GatingControl, type PartitionParams } from './partition.js';

/** The blocks and the interrupts of the other partitions. */
const REMOTE_BLOCKS = ['CDMA', 'CSC', 'CMAC_A', 'CMAC_B', 'CACC', 'SDP_RDMA', 'SDP'] as const;
const REMOTE_INTERRUPTS = ['CDMA_DAT', 'CDMA_WT', 'CACC', 'SDP'] as const;

function eachOf<Name extends string, Port>(names: readonly Name[], port: () => Port): Record<Name, Port> {
  return Object.fromEntries(names.map((name) => [name, port()])) as Record<Name, Port>;
}

/** All else: resets, the register bus, interrupts, the memory interface, PDP, CDP, BDMA and Rubik. */
export class PartitionO extends Module<PartitionParams> {
  readonly #isGated = this.params.target === 'asic';
  coreClock = clockInput({ clock: 'dla_core_clk', reset: 'dla_reset_rstn' });
  csbClock = clockInput({ clock: 'dla_csb_clk', resetStyle: 'none' });
  directReset = input(Bool).named('direct_reset_');
  testMode = input(Bool);
  /** For the other partitions: released in step with the core's clock. */
  coreReset = output(Bool).named('core_rst_n');
  gatingPins = this.#isGated ? input(GatingControl) : undefined;
  gating = this.#isGated ? output(GatingControl) : undefined;

  csb = { request: sink(CsbRequest), readReply: output(Flow(UInt(32))), writeComplete: output(Bool) };
  buses = busesOf(this.params.spec).map((bus) => axiMaster(bus));
  dlaIntr = output(Bool);

  registers = eachOf(REMOTE_BLOCKS, hostPort);
  interrupts = eachOf(REMOTE_INTERRUPTS, () => input(Interrupt));
  readers = eachOf(readClientsOf({ ...this.params.spec, pdp: false, cdp: false, bdma: false, rubik: false }), () =>
    servedReadPort(this.params.spec),
  );
  writers = { SDP: servedWritePort(this.params.spec) };
  fromSdp = this.params.spec.pdp ? sink(SdpResults(this.params.spec)) : undefined;

  override moduleName(): string {
    return 'NV_NVDLA_partition_o';
  }

  build(): void {
    const core = this.withReleasedReset(this.coreClock);
    const csb = this.withReleasedReset(this.csbClock);
    this.coreReset.set(core.reset);
    core.run(() => this.buildCore(csb));
  }

  private withReleasedReset(domain: ClockDomain): ClockDomain {
    const resetSync = new ResetSynchronizer();
    resetSync.clock.set(domain.with({ reset: this.coreClock.reset }));
    resetSync.testMode.set(this.testMode);
    resetSync.directReset.set(this.directReset);
    return domain.with({ reset: resetSync.reset });
  }

  private buildCore(csb: ClockDomain): void {
    const { spec } = this.params;
    if (this.gatingPins)
      this.gating?.set({ override: synchronize(this.gatingPins.override), testEnable: this.gatingPins.testEnable });

    const rom = hasBlock(spec, 'CFGROM') ? new ConfigurationRom({ spec }) : undefined;
    const glb = new InterruptController({ spec });
    for (const source of REMOTE_INTERRUPTS) glb.sources[source].set(this.interrupts[source]);
    this.dlaIntr.set(glb.pending);

    const memory = new MemoryInterface({ spec });
    connect(memory.buses, this.buses);
    connect(memory.writers.SDP, this.writers.SDP);
    for (const [client, port] of Object.entries(this.readers)) connect(Reflect.get(memory.readers, client), port);

    const [MCIF, CVIF] = memory.registers;
    const blocks: Partial<Record<BlockName, RegisterPort>> = {
      ...(rom && { CFGROM: rom.registers }),
      GLB: glb.registers,
      MCIF,
      ...this.registers,
      ...(CVIF && { CVIF }),
    };

    const activity = ({ registers, rdmaRegisters }: Pdp | Cdp): Bool[] => activityOf(registers, rdmaRegisters);
    const pdp = spec.pdp ? gatedEngine(this.gating, () => new Pdp({ spec }), activity) : undefined;
    const cdp = spec.cdp ? gatedEngine(this.gating, () => new Cdp({ spec }), activity) : undefined;
    if (pdp) this.fromSdp?.to(pdp.fromSdp);
    const moving = ({ registers }: Bdma | Rubik): Bool[] => activityOf(registers);
    const bdma = spec.bdma ? gatedEngine(this.gating, () => new Bdma({ spec }), moving) : undefined;
    const rubik = spec.rubik ? gatedEngine(this.gating, () => new Rubik({ spec }), moving) : undefined;

    for (const [name, engine] of [
      ['PDP', pdp],
      ['CDP', cdp],
      ['BDMA', bdma],
      ['RBK', rubik],
    ] as const) {
      if (!engine) continue;
      if ('rdmaRegisters' in engine) blocks[`${name}_RDMA` as BlockName] = engine.rdmaRegisters;
      blocks[name] = engine.registers;
      glb.sources[name === 'RBK' ? 'RUBIK' : name].set(engine.interrupt);
      connect(memory.readers[name], engine.reader);
      connect(memory.writers[name], engine.writer);
    }

    const map = registerMap(spec);
    const bridge = new CsbBridge({
      blockNumbers: Object.keys(blocks).map((name) => map[name as BlockName].base / BLOCK_BYTES),
    });
    bridge.csb.set(csb);
    connect({ request: bridge.request, readReply: bridge.readReply, writeComplete: bridge.writeComplete }, this.csb);
    connect(bridge.blocks, Object.values(blocks).map(busSide));
  }
}

import { Bool, concat, connect, Module, mux, output, stateMachine, when, wire } from '../../../../dsl/index.js';
import type { SInt } from '../../../../dsl/index.js';
import { blockOf, RamType } from '../../registers/index.js';
import { placeOf } from '../cube-place.js';
import { unitPort, Interrupt, readPort, writePort, type WithSpec } from '../links.js';
import { CDP_LUT, connectLut, Lut, lutReads } from '../lut/index.js';
import { unitRegisters } from '../unit-registers.js';
import { Neighbours } from './neighbours.js';
import { CdpRdma } from './rdma.js';
import { Scaler } from './scaler.js';
import { Squarer } from './squarer.js';
import { Summer } from './summer.js';
import { TileWalker } from './tiles.js';
import { Values } from './types.js';

const LUT_COUNTERS = [
  ['PERF_LUT_UFLOW', 'underflow'],
  ['PERF_LUT_OFLOW', 'overflow'],
  ['PERF_LUT_HYBRID', 'hybrid'],
  ['PERF_LUT_LE_HIT', 'leHit'],
  ['PERF_LUT_LO_HIT', 'loHit'],
] as const;

type LutCounter = (typeof LUT_COUNTERS)[number][0];

/** The channel processor: normalises `cdpThroughput` elements a cycle. README.md describes it. */
export class Cdp extends Module<WithSpec> {
  registers = unitPort();
  rdmaRegisters = unitPort();
  reader = readPort(this.params.spec);
  writer = writePort(this.params.spec);
  interrupt = output(Interrupt);

  build(): void {
    const { reader, writer } = this;
    const { spec } = this.params;
    const lanes = spec.cdpThroughput;

    const lut = new Lut({ arithmetic: CDP_LUT, lanes, carried: Values(spec) });
    const lutCounters = Object.fromEntries(LUT_COUNTERS.map(([name]) => [name, lanes])) as Record<LutCounter, number>;
    const registers = unitRegisters(blockOf(spec, 'CDP'), this.registers, {
      ...lutReads(lut),
      counters: { OUT_SATURATION: lanes, PERF_WRITE_STALL: 1, ...lutCounters },
    });
    const { layer, running, done, gains, group } = registers;
    const bound = (name: `LUT_${'LE' | 'LO'}_${'START' | 'END'}`): SInt =>
      concat(layer[`${name}_HIGH`], layer[`${name}_LOW`]).asSInt();
    connectLut(lut, registers, {
      LE: { start: bound('LUT_LE_START'), end: bound('LUT_LE_END') },
      LO: { start: bound('LUT_LO_START'), end: bound('LUT_LO_END') },
    });

    const rdma = new CdpRdma({ spec });
    connect(rdma.registers, this.rdmaRegisters);
    rdma.runs.to(reader.runs);
    reader.isPrimary.set(rdma.isPrimary);

    // The size is the RDMA's, so work begins when both run. The RDMA may move on while the last results drain.
    const [begins, releases] = [wire(Bool), wire(Bool)];
    const phase = stateMachine({
      waiting: (goto) => when(begins, () => goto('walking')),
      walking: (goto) => when(releases, () => goto('draining')),
      draining: (goto) => when(writer.isIdle, () => goto('waiting')),
    });

    const squarer = new Squarer({ spec });
    squarer.start.set(begins);
    squarer.size.set(rdma.size);
    squarer.conversion.set({
      offset: layer.DATIN_OFFSET.truncate(squarer.conversion.offset.width),
      scale: layer.DATIN_SCALE,
      shift: layer.DATIN_SHIFTER,
    });
    const neighbours = new Neighbours({ spec });
    const summer = new Summer({ spec });
    summer.lastNeighbour.set(layer.NORMALZ_LEN);
    summer.isBypassed.set(layer.SQSUM_BYPASS);
    const scaler = new Scaler({ spec });
    scaler.isBypassed.set(layer.MUL_BYPASS);
    scaler.conversion.set({
      offset: layer.DATOUT_OFFSET.truncate(scaler.conversion.offset.width),
      scale: layer.DATOUT_SCALE,
      shift: layer.DATOUT_SHIFTER,
    });
    const results = reader.atoms.through(squarer).through(neighbours).through(summer).through(lut).through(scaler);
    const gathered = results.resize(spec.atomBytes);
    gathered.map((elements) => elements.asBits()).to(writer.atoms);

    const outputWalker = new TileWalker({ spec });
    outputWalker.start.set(begins);
    outputWalker.size.set(rdma.size);
    outputWalker.place.set(placeOf(spec, layer, 'DST'));
    outputWalker.runs.to(writer.runs);
    writer.isPrimary.set(layer.DST_RAM_TYPE.eq(RamType.primary));

    begins.set(phase.is('waiting').and(running, rdma.isRunning));
    releases.set(phase.is('walking').and(squarer.isTaking.or(outputWalker.runs.valid).not()));
    rdma.isReleased.set(releases);
    done.set(phase.is('draining').and(writer.isIdle));
    this.interrupt.set({ valid: done, group });

    gains.OUT_SATURATION.set(scaler.saturations);
    gains.PERF_WRITE_STALL.set(layer.DMA_EN.and(writer.atoms.valid, writer.atoms.ready.not()).asUInt());
    for (const [name, counted] of LUT_COUNTERS) gains[name].set(mux(layer.LUT_EN, lut.counts[counted], 0));
  }
}

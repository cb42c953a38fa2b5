import {
  any,
  Bool,
  concat,
  connect,
  Module,
  mux,
  output,
  reduceTree,
  SInt,
  stateMachine,
  Vec,
  when,
  wire,
} from '../../../../dsl/index.js';
import { blockOf, Precision, RamType } from '../../registers/index.js';
import { placeOf } from '../cube-place.js';
import { unitPort, Interrupt, readPort, writePort, type WithSpec } from '../links.js';
import { cdpLut, connectLut, Lut, lutReads } from '../lut/index.js';
import { unitRegisters } from '../unit-registers.js';
import {
  byDataType,
  dataTypeIndex,
  dataTypesOf,
  specialCounters,
  specialsIn,
  wideShift,
  withWholeElements,
} from '../data-types.js';
import { Neighbours } from './neighbours.js';
import { CdpRdma } from './rdma.js';
import { Scaler } from './scaler.js';
import { Squarer } from './squarer.js';
import { Summer } from './summer.js';
import { TileWalker } from './tiles.js';
import { Carried } from './types.js';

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
    const spec = withWholeElements(this.params.spec);
    const lanes = spec.cdpThroughput;

    const lut = new Lut({ arithmetic: cdpLut(spec), lanes, carried: Carried(spec) });
    const lutCounters = Object.fromEntries(LUT_COUNTERS.map(([name]) => [name, lanes])) as Record<LutCounter, number>;
    const registers = unitRegisters(blockOf(spec, 'CDP'), this.registers, {
      ...lutReads(lut),
      counters: {
        OUT_SATURATION: lanes,
        PERF_WRITE_STALL: 1,
        ...lutCounters,
        ...specialCounters(spec, spec.atomBytes / 2),
      },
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

    const precision = layer.INPUT_DATA_TYPE;
    const isFloat = precision.eq(Precision.fp16);
    lut.isFloat?.set(isFloat);
    const squarers: Squarer[] = [];
    const sums = byDataType(spec, precision, reader.atoms, (atoms, type) => {
      const squarer = new Squarer({ spec, type });
      squarer.start.set(begins.and(dataTypeIndex(spec, precision).eq(dataTypesOf(spec).indexOf(type))));
      squarer.size.set(rdma.size);
      squarer.conversion.set({
        offset: layer.DATIN_OFFSET.truncate(squarer.conversion.offset.width),
        scale: layer.DATIN_SCALE,
        shift: layer.DATIN_SHIFTER,
      });
      squarer.clearsNaNs?.set(layer.NAN_TO_ZERO);
      squarers.push(squarer);
      const summer = new Summer({ spec, type });
      summer.lastNeighbour.set(layer.NORMALZ_LEN);
      summer.isBypassed.set(layer.SQSUM_BYPASS);
      return atoms.through(squarer).through(new Neighbours({ spec, type })).through(summer);
    });
    const scalers: Scaler[] = [];
    const results = byDataType(spec, precision, sums.through(lut), (factors, type) => {
      const scaler = new Scaler({ spec, type });
      scaler.isBypassed.set(layer.MUL_BYPASS);
      scaler.conversion.set({
        offset: layer.DATOUT_OFFSET.truncate(scaler.conversion.offset.width),
        scale: layer.DATOUT_SCALE,
        shift: layer.DATOUT_SHIFTER,
      });
      scalers.push(scaler);
      return factors.through(scaler).map((elements) => elements.as(Vec(SInt(8), lanes)));
    });
    const gathered = results.resize(spec.atomBytes);
    gathered.map((elements) => elements.asBits()).to(writer.atoms);

    const outputWalker = new TileWalker({ spec });
    outputWalker.start.set(begins);
    outputWalker.size.set(rdma.size);
    outputWalker.place.set(placeOf(spec, layer, 'DST'));
    outputWalker.runs.to(writer.runs);
    writer.isPrimary.set(layer.DST_RAM_TYPE.eq(RamType.primary));

    begins.set(phase.is('waiting').and(running, rdma.isRunning));
    releases.set(
      phase.is('walking').and(
        any(squarers.map(({ isTaking }) => isTaking))
          .or(outputWalker.runs.valid)
          .not(),
      ),
    );
    rdma.isReleased.set(releases);
    done.set(phase.is('draining').and(writer.isIdle));
    this.interrupt.set({ valid: done, group });

    if (spec.fp16) {
      const { nans, infinities } = specialsIn(reader.atoms.data, isFloat.and(reader.atoms.fire));
      gains.NAN_INPUT_NUM.set(nans);
      gains.INF_INPUT_NUM.set(infinities);
      gains.NAN_OUTPUT_NUM.set(specialsIn(results.data, isFloat.and(results.fire)).nans);
    }
    gains.OUT_SATURATION.set(
      reduceTree(
        scalers.map(({ saturations }) => saturations),
        (left, right) => left.or(right),
      ),
    );
    gains.PERF_WRITE_STALL.set(layer.DMA_EN.and(writer.atoms.valid, writer.atoms.ready.not()).asUInt());
    for (const [name, counted] of LUT_COUNTERS) {
      const withoutRepeats = lut.counts[counted].shr(wideShift(spec, precision));
      gains[name].set(mux(layer.LUT_EN, withoutRepeats, 0));
    }
  }
}

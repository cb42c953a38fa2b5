import {
  Bool,
  choose,
  literal,
  connect,
  delay,
  Module,
  mux,
  output,
  reg,
  sink,
  source,
  UInt,
  when,
  wire,
} from '../../../../dsl/index.js';
import type { SInt, Stream } from '../../../../dsl/index.js';
import { RamType, SdpInput, SdpOutput, blockOf } from '../../registers/index.js';
import { placeOf } from '../cube-place.js';
import { specialsIn } from '../data-types.js';
import { integerOrFloat } from '../either.js';
import { atomStride, unitPort, Interrupt, sdpLanes, SdpResults, Sums, writePort } from '../links.js';
import type { WithSpec } from '../links.js';
import { lutReads } from '../lut/index.js';
import { connectReader } from '../memory/ports.js';
import { unitRegisters } from '../unit-registers.js';
import { busyBetween } from './busy.js';
import { tableFor, throughStages } from './chain.js';
import { cubeCounter } from './cube-counter.js';
import { cleared, widened } from './float-steps.js';
import { isFloatType, isHalfEmpty, layoutOf, setLayout, withoutRepeats } from './layout.js';
import { SdpOutputConverter } from './output-converter.js';
import { cubeOf, extentOf } from './placement.js';
import { SdpRdma, sdpReadPorts } from './rdma.js';
import { countersOf, floatSettings, testsEquality, type SdpUnit } from './registers.js';
import { Elements, type ElementsType } from './stage.js';
import { SdpWriter } from './writer.js';

/** Counts more items than the stages can hold. */
const UNDER_WAY_BITS = 6;

/** The single-point processor, with SDP_RDMA. README.md describes it. */
export class Sdp extends Module<WithSpec> {
  registers = unitPort();
  rdmaRegisters = unitPort();
  sums = sink(Sums(this.params.spec));
  toPdp = this.params.spec.pdp ? source(SdpResults(this.params.spec)) : undefined;
  readers = sdpReadPorts(this.params.spec);
  writer = writePort(this.params.spec);
  interrupt = output(Interrupt);

  build(): void {
    const { spec } = this.params;
    const lanes = sdpLanes(spec);
    const rdma = this.placeRdma();
    const table = tableFor(spec);
    const options = { ...(table && lutReads(table)), counters: countersOf(spec) };
    // Destructured, so that the registers keep their own names.
    const { ...unit } = unitRegisters(blockOf(spec, 'SDP'), this.registers, options);
    const { layer, start, running, done, gains, group } = unit;
    const isFromConvolution = layer.FLYING_MODE.eq(SdpInput.convolution);
    const isTest = testsEquality(layer).and(spec.ew);
    const layout = layoutOf(spec, layer, layer.PROC_PRECISION, isFromConvolution);
    const isHalved = isHalfEmpty(spec, lanes, layout.isWide);

    // Both sources may already offer the next layer's data, so the way in closes after this layer's last item.
    const fetched = rdma.elements.map((bytes) => literal(Elements(lanes), bytes));
    const sums = this.sums.map((all) =>
      all.map((sum, i) => (isHalved && i >= lanes / 2 ? mux(isHalved, all.at(i - lanes / 2), sum) : sum)),
    );
    const taking = wire(Bool);
    const taken = choose(isFromConvolution.asUInt(), [fetched, sums]).onlyWhen(taking);
    const at = cubeCounter({ spec, extent: extentOf(spec, layer, layout), layout, lanes, step: taken.fire });
    taking.set(busyBetween(start, taken.fire.and(at.isLast)));

    const asFloat = (x: SInt): SInt =>
      cleared(floatSettings(layer), mux(isFromConvolution, x.asUInt(), widened(x))).asSInt();
    const before = integerOrFloat(taken, isFloatType(spec, layer.PROC_PRECISION), {
      integer: (items) => items,
      float: (items) => items.map((elements) => elements.map(asFloat)).buffer(),
    });
    const after = throughStages(before, { spec, unit, operands: rdma.operands, table });

    const converter = new SdpOutputConverter({ spec });
    converter.settings.set({ offset: layer.CVT_OFFSET, scale: layer.CVT_SCALE, shift: layer.CVT_SHIFT });
    converter.precisions?.set({ from: layer.PROC_PRECISION, to: layer.OUT_PRECISION });
    gains.OUT_SATURATION.set(
      mux(layer.PERF_SAT_EN.and(isTest.not()), withoutRepeats(converter.saturations, isHalved), 0),
    );
    const results = after.through(converter);
    const countsNans = isFloatType(spec, layer.OUT_PRECISION)?.and(layer.PERF_NAN_INF_COUNT_EN, isTest.not());
    if (countsNans) {
      const { nans } = specialsIn(results.data, countsNans.and(results.fire));
      gains.STATUS_NAN_OUTPUT_NUM.set(delay(withoutRepeats(nans, isHalved), { reset: 0 }));
    }
    const writing = this.deliver(results, unit, isTest);

    const underWay = reg(UInt(UNDER_WAY_BITS), { reset: 0 });
    when(taken.fire.xor(results.fire), () =>
      underWay.set(underWay.addWrap(mux(taken.fire, 1, 2 ** UNDER_WAY_BITS - 1))),
    );
    done.set(running.and(taking.not(), underWay.isZero(), writing.not()));
    this.interrupt.set({ valid: done, group });
  }

  private placeRdma(): SdpRdma {
    const rdma = new SdpRdma(this.params);
    connect(rdma.registers, this.rdmaRegisters);
    const ownPorts = Object.values(this.readers);
    Object.values(rdma.readers).forEach((port, i) => connectReader(port, ownPorts[i]));
    return rdma;
  }

  /** Sends the results to PDP, to memory, or after an equality test nowhere. Returns whether writes are under way. */
  private deliver(results: Stream<ElementsType>, { layer, start, gains }: SdpUnit, isTest: Bool): Bool {
    const { spec } = this.params;
    const { runs, atoms, isPrimary, isIdle } = this.writer;
    const isFromConvolution = layer.FLYING_MODE.eq(SdpInput.convolution);
    const feedsPdp = layer.OUTPUT_DST.eq(SdpOutput.pdp).and(spec.pdp);

    const [forMemory, forPdp] = results.filter(() => isTest.not()).route(feedsPdp.asUInt(), 2);
    if (this.toPdp) forPdp.map((elements) => ({ elements, isFromConvolution })).to(this.toPdp);
    else forPdp.ready.set(true);

    const writer = new SdpWriter({ spec });
    writer.start.set(start.and(feedsPdp.not(), isTest.not()));
    const layout = layoutOf(spec, layer, layer.OUT_PRECISION, isFromConvolution);
    writer.cube.set(cubeOf(placeOf(spec, layer, 'DST'), extentOf(spec, layer, layout)));
    setLayout(writer.layout, layout);
    writer.batchStride?.set(atomStride(spec, layer.DST_BATCH_STRIDE));
    writer.isFromConvolution.set(isFromConvolution);
    forMemory.to(writer.in);
    writer.runs.to(runs);
    writer.atoms.to(atoms);
    isPrimary.set(layer.DST_RAM_TYPE.eq(RamType.primary));
    gains.WDMA_STALL.set(layer.PERF_DMA_EN.and(atoms.valid, atoms.ready.not()).asUInt());
    return writer.isBusy.or(isIdle.not());
  }
}

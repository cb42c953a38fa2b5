import {
  Bool,
  connect,
  delay,
  indexBits,
  literal,
  Module,
  mux,
  output,
  reg,
  sink,
  when,
} from '../../../../dsl/index.js';
import type { SIntType, Stream, VecType } from '../../../../dsl/index.js';
import { blockOf, Precision, RamType } from '../../registers/index.js';
import { placeOf } from '../cube-place.js';
import { unitPort, Interrupt, readPort, SdpResults, surfacesPerGroup, writePort, type WithSpec } from '../links.js';
import { unitRegisters } from '../unit-registers.js';
import { byDataType, specialCounters, specialsIn, wideShift, withWholeElements, type DataType } from '../data-types.js';
import { ColumnPlanner, type Step } from './column-planner.js';
import { Finisher } from './finisher.js';
import { HorizontalPooler } from './horizontal-pooler.js';
import { Intake } from './intake.js';
import { PdpRdma } from './rdma.js';
import { RowPlanner } from './row-planner.js';
import { settingsOf, type PdpLayer, type PdpSettings } from './settings.js';
import { lastXOf, stripTurns, StripWalker } from './strips.js';
import { Beat, OutputColumn, type BeatType } from './types.js';
import { VerticalPooler } from './vertical-pooler.js';

/** The order of a layer's input, which holds from the cycle after `begins`. */
interface Order {
  readonly begins: Bool;
  readonly isInterleaved: Bool;
  /** The layer has started, and `begins` is yet to pass. */
  readonly isAwaited: Bool;
}

/** The planar processor: pools `pdpThroughput` elements a cycle. README.md describes it. */
export class Pdp extends Module<WithSpec> {
  registers = unitPort();
  rdmaRegisters = unitPort();
  fromSdp = sink(SdpResults(this.params.spec));
  reader = readPort(this.params.spec);
  writer = writePort(this.params.spec);
  interrupt = output(Interrupt);

  build(): void {
    const { reader, writer } = this;
    const spec = withWholeElements(this.params.spec);
    const { layer, start, running, done, gains, group } = unitRegisters(blockOf(spec, 'PDP'), this.registers, {
      counters: { PERF_WRITE_STALL: 1, ...specialCounters(spec, spec.pdpThroughput / 2) },
    });
    const settings = settingsOf(layer);
    const order = this.#learnOrder(start, settings.isFromMemory);

    const { steps, isPlanning } = this.#plan(layer, settings, order);
    const intake = new Intake({ spec });
    intake.isFromMemory.set(settings.isFromMemory);
    reader.atoms.to(intake.atoms);
    const isFloat = layer.INPUT_DATA.eq(Precision.fp16);
    intake.isWide?.set(layer.INPUT_DATA.ne(Precision.int8));
    intake.skipsNothing?.set(isFloat);
    this.fromSdp.map(({ elements }) => elements).to(intake.fromSdp);
    const beats = steps.through(intake);
    const results = byDataType(spec, layer.INPUT_DATA, beats, (items, type) =>
      this.#pool(items, type, layer, settings),
    );
    if (spec.fp16) {
      const { nans, infinities } = specialsIn(beats.data.elements, isFloat.and(beats.fire, beats.data.move.takes));
      gains.NAN_INPUT_NUM.set(nans);
      gains.INF_INPUT_NUM.set(infinities);
      gains.NAN_OUTPUT_NUM.set(specialsIn(results.data, isFloat.and(results.fire)).nans);
    }
    const gathered = results.resize(spec.atomBytes);
    gathered.map((elements) => elements.asBits()).to(writer.atoms);

    const rdma = new PdpRdma({ spec });
    const wasPlanning = delay(isPlanning, { reset: false });
    connect(rdma.registers, this.rdmaRegisters);
    rdma.isDelivered.set(settings.isFromMemory.and(wasPlanning, isPlanning.not()));
    rdma.runs.to(reader.runs);
    reader.isPrimary.set(rdma.isPrimary);

    const isWriting = this.#placeResults(layer, settings, order);
    gains.PERF_WRITE_STALL.set(layer.DMA_EN.and(writer.atoms.valid, writer.atoms.ready.not()).asUInt());
    done.set(running.and(order.isAwaited.or(isWriting).not()));
    this.interrupt.set({ valid: done, group });
  }

  /** Only SDP's first item tells whether surfaces come interleaved. */
  #learnOrder(start: Bool, isFromMemory: Bool): Order {
    const never = literal(Bool, false);
    if (surfacesPerGroup(this.params.spec) === 1) return { begins: start, isInterleaved: never, isAwaited: never };
    const isAwaited = reg(Bool, { reset: false });
    const begins = isAwaited.and(isFromMemory.or(this.fromSdp.valid));
    when(start.or(begins), () => isAwaited.set(start));
    const isInterleaved = delay(isFromMemory.not().and(this.fromSdp.data.isFromConvolution), { enable: begins });
    return { begins, isInterleaved, isAwaited };
  }

  #plan(
    layer: PdpLayer,
    { horizontal, vertical, inputSplit, outputSplit }: PdpSettings,
    { begins, isInterleaved }: Order,
  ): { steps: Stream<ReturnType<typeof Step>>; isPlanning: Bool } {
    const spec = withWholeElements(this.params.spec);
    const turns = stripTurns(begins, layer.SPLIT_NUM);
    const strips = turns
      .map((turn) => ({
        lastX: lastXOf(turn, inputSplit, layer.CUBE_IN_WIDTH),
        lastColumn: lastXOf(turn, outputSplit, layer.CUBE_OUT_WIDTH).truncate(OutputColumn.width),
        padLeft: mux(turn.isFirst, horizontal.padBefore, 0),
      }))
      .buffer();

    const rowPlanner = new RowPlanner({ spec });
    rowPlanner.vertical.set(vertical);
    rowPlanner.lastY.set(layer.CUBE_IN_HEIGHT);
    rowPlanner.lastOutputY.set(layer.CUBE_OUT_HEIGHT);
    rowPlanner.lastSurface.set(
      layer.CUBE_IN_CHANNEL.shl(wideShift(spec, layer.INPUT_DATA)).shr(indexBits(spec.atomBytes)),
    );
    rowPlanner.isInterleaved.set(isInterleaved);
    const rows = strips.through(rowPlanner).buffer();

    const columnPlanner = new ColumnPlanner({ spec });
    columnPlanner.kernel.set(horizontal.kernel);
    columnPlanner.stride.set(horizontal.stride);
    const steps = rows.through(columnPlanner).buffer();
    return { steps, isPlanning: strips.valid.or(rows.valid, steps.valid) };
  }

  #pool(
    bytes: Stream<BeatType>,
    type: DataType,
    layer: PdpLayer,
    { method: methodOf, horizontal, vertical }: PdpSettings,
  ): Stream<VecType<SIntType>> {
    const path = { spec: withWholeElements(this.params.spec), type };
    const method = methodOf(type);
    const horizontalPooler = new HorizontalPooler(path);
    horizontalPooler.method.set(method);

    const verticalPooler = new VerticalPooler(path);
    verticalPooler.method.set(method);
    verticalPooler.kernel.set(vertical.kernel);
    verticalPooler.stride.set(vertical.stride);

    const finisher = new Finisher(path);
    finisher.method.set(method);
    finisher.across.set({ kernel: horizontal.kernel, reciprocal: layer.RECIP_KERNEL_WIDTH });
    finisher.down.set({ kernel: vertical.kernel, reciprocal: layer.RECIP_KERNEL_HEIGHT });
    const beats = bytes.map((beat) => beat.as(Beat(path)));
    const results = beats.through(horizontalPooler).through(verticalPooler).through(finisher);
    return results.map((elements) => elements.as(bytes.data.elements.type));
  }

  /** Names the output's atoms. The result is high until they are all in memory. */
  #placeResults(layer: PdpLayer, { outputSplit }: PdpSettings, { begins, isInterleaved }: Order): Bool {
    const spec = withWholeElements(this.params.spec);
    const interleavable = surfacesPerGroup(spec) > 1;
    const outputWalker = new StripWalker({ spec, interleavable });
    outputWalker.start.set(begins);
    outputWalker.cube.set({
      ...placeOf(spec, layer, 'DST'),
      lastX: layer.CUBE_OUT_WIDTH,
      lastY: layer.CUBE_OUT_HEIGHT,
      lastSurface: layer.CUBE_IN_CHANNEL.shl(wideShift(spec, layer.INPUT_DATA)).shr(indexBits(spec.atomBytes)),
    });
    outputWalker.split.set(outputSplit);
    if (interleavable) outputWalker.isInterleaved.set(isInterleaved);
    outputWalker.runs.to(this.writer.runs);
    this.writer.isPrimary.set(layer.DST_RAM_TYPE.eq(RamType.primary));
    return outputWalker.isBusy.or(this.writer.isIdle.not());
  }
}

import {
  Bool,
  counter,
  delay,
  Flow,
  indexBits,
  input,
  Module,
  mux,
  output,
  reg,
  stateMachine,
  UInt,
  uint,
  when,
  wire,
} from '../../../../../dsl/index.js';
import type { Like, Stream } from '../../../../../dsl/index.js';
import { Fifo } from '../../../../parts/fifo.js';
import { blockOf } from '../../../registers/index.js';
import { unitPort, type WithSpec } from '../../links.js';
import { unitRegisters } from '../../unit-registers.js';
import { Chunk, deliveryDepth, RingCommand, RingReply, Step, Weights } from '../links.js';
import { FeatureFeeder, feedLatency, WeightFeeder } from './feeders.js';
import { kernelsOf } from './kernels.js';
import { MaskReader } from './mask-reader.js';
import { PositionWalker, type SlotType } from './positions.js';
import type { RingUse } from './ring-cursor.js';
import { Schedule, Tap } from './schedule.js';
import { MOST_EXTENSION, settingsOf, settlingCycles, type Settings } from './settings.js';
import { WeightLoader } from './weight-loader.js';

/**
 * CSC: feeds the MAC array a chunk of input every cycle, as soon as the rows and weights for it are in the buffer.
 * Nothing beyond it can stall, so it issues a result only while the accumulator has room for it.
 */
export class Sequencer extends Module<WithSpec> {
  registers = unitPort();
  /** The buffer has opened the layer, and the MAC array is enabled. */
  mayStart = input(Bool);
  done = output(Bool);
  waitsForData = output(Bool);

  dataCommand = output(RingCommand(this.params.spec));
  dataReply = input(RingReply(this.params.spec));
  weightCommand = output(RingCommand(this.params.spec));
  weightReply = input(RingReply(this.params.spec));
  maskCommand = this.params.spec.weightCompression ? output(RingCommand(this.params.spec)) : undefined;
  maskReply = this.params.spec.weightCompression ? input(RingReply(this.params.spec)) : undefined;

  weights = output(Flow(Weights(this.params.spec)));
  features = output(Chunk(this.params.spec));
  steps = output(Flow(Step(this.params.spec)));
  resultTaken = input(Bool);

  build(): void {
    const { spec } = this.params;
    const { layer, running, done } = unitRegisters(blockOf(spec, 'CSC'), this.registers);
    const settings = settingsOf(spec, layer);
    const [begins, endsWork, isDrained] = [wire(Bool), wire(Bool), wire(Bool)];

    const schedule = new Schedule({ spec });
    schedule.start.set(begins);
    schedule.bounds.set(settings.bounds);
    const [weightTaps, dataTaps] = schedule.taps.buffer().fork(2);

    const { mode } = settings;
    const useOf = (bytes: UInt): Like<ReturnType<typeof RingUse>> => ({
      begins,
      ends: done,
      reuses: layer.WEIGHT_REUSE,
      keeps: layer.SKIP_WEIGHT_RLS,
      entries: bytes.shr(indexBits(spec.macChannels)),
    });
    const masks = spec.weightCompression ? new MaskReader({ spec }) : undefined;
    if (masks && this.maskReply) {
      masks.use.set(useOf(mux(mode.compressed.anySet(), layer.WMB_BYTES, 0)));
      masks.isCompressed.set(mode.compressed.anySet());
      masks.reply.set(this.maskReply);
      this.maskCommand?.set(masks.command);
    }

    const loader = new WeightLoader({ spec });
    loader.use.set(useOf(layer.WEIGHT_BYTES));
    loader.wide.set(mode.wide);
    loader.stored.set(this.weightReply.stored);
    this.weightCommand.set(loader.command);
    const kernels = kernelsOf(spec, weightTaps);
    (masks ? kernels.through(masks) : kernels).to(loader.kernels);

    const weightFeeder = new WeightFeeder({ spec });
    weightFeeder.wide.set(mode.wide);
    weightFeeder.segments.set(settings.weightSegments);
    weightFeeder.issued.set(loader.issued);
    weightFeeder.bytes.set(this.weightReply.bytes);
    this.weights.set(weightFeeder.weights);

    const walker = new PositionWalker({ spec });
    walker.outputShape.set(settings.output);
    walker.inputShape.set(settings.input);
    // Masks are read well before their weights, so the taps must run that much further ahead of the input.
    const waitingTaps = masks ? dataTaps.through(new Fifo({ type: Tap(spec), depth: 3 })) : dataTaps.buffer();
    const slots = waitingTaps.through(walker);
    this.issue(slots, loader, settings, layer.PRA_TRUNCATE);
    endsWork.set(slots.fire.and(slots.data.endsWork));

    // A layer ends only once all of it has been fetched, rows and weights that no window uses included.
    const { allEntries } = settings.input;
    const isAllFetched = this.dataReply.stored.ge(allEntries).and(loader.isAllFetched, masks?.isAllFetched ?? true);

    const state = stateMachine({
      idle: (goto) => when(begins, () => goto('working')),
      working: (goto) => when(endsWork, () => goto('draining')),
      draining: (goto) => when(isDrained, () => goto('waiting')),
      waiting: (goto) => when(isAllFetched, () => goto('closing')),
      closing: (goto) => goto('idle'),
    });
    const drain = counter({ last: feedLatency(spec) - 1, step: state.is('draining') });
    isDrained.set(drain.isLast);
    const isSettled = running.and(delay(running, { cycles: settlingCycles(spec) - 1, reset: false }));
    begins.set(state.is('idle').and(isSettled, this.mayStart));
    done.set(state.is('closing'));
    this.done.set(done);

    const rowsFreed = mux(layer.SKIP_DATA_RLS, 0, settings.releasedEntries);
    this.dataCommand.release.set({ valid: done, data: rowsFreed });
    this.dataCommand.keep.set({ valid: done, data: allEntries.subWrap(rowsFreed) });
    this.dataCommand.dropKept.set(begins.and(layer.DATA_REUSE.not()));
  }

  /** Lets slots go when their rows, their weights and room for their results are there. A block never pauses. */
  private issue(slots: Stream<SlotType>, loader: WeightLoader, settings: Settings, tileShift: UInt): void {
    const { spec } = this.params;
    const { offset, entriesNeeded, firstLane, endLane, usedLanes, phase, step } = slots.data;

    const credits = reg(uint(deliveryDepth(spec)).type, { reset: deliveryDepth(spec) });
    credits.set(credits.addWrap(this.resultTaken.asUInt()).subWrap(slots.fire.and(step.delivers).asUInt()));
    const hasRoom = step.delivers.implies(credits.ge(MOST_EXTENSION));
    const hasRows = this.dataReply.stored.ge(entriesNeeded);
    // The accumulator needs two cycles between visits to one position.
    const justSwapped = delay(loader.swap, { reset: false });
    const hasWeights = step.startsTap.implies(loader.isLoaded.and(justSwapped.not()));
    slots.ready.set(phase.anySet().or(hasRows.and(hasWeights, hasRoom)));
    loader.swap.set(slots.fire.and(step.startsTap));
    this.waitsForData.set(delay(slots.valid.and(hasRows.not()), { reset: false }));

    const { wide } = settings.mode;
    this.dataCommand.read.set({
      valid: slots.fire.and(endLane.gt(firstLane)),
      data: { offset, firstByte: firstLane.shl(wide), endByte: endLane.shl(wide) },
    });
    const featureFeeder = new FeatureFeeder({ spec });
    featureFeeder.mode.set(settings.mode);
    featureFeeder.tileShift?.set(tileShift);
    featureFeeder.kernelSegments?.set(settings.weightSegments);
    featureFeeder.segments.set(settings.dataSegments);
    featureFeeder.padValue.set(settings.padValue);
    featureFeeder.issued.set({ valid: slots.fire, data: { firstLane, endLane, usedLanes, phase, step } });
    featureFeeder.bytes.set(this.dataReply.bytes);
    this.features.set(featureFeeder.features);
    this.steps.set(featureFeeder.steps);
  }
}

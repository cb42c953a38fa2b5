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
import type { Stream } from '../../../../../dsl/index.js';
import { blockOf } from '../../../registers/index.js';
import { unitPort, type WithSpec } from '../../links.js';
import { unitRegisters } from '../../unit-registers.js';
import { Chunk, deliveryDepth, Entries, RingCommand, RingReply, Step, Weights } from '../links.js';
import { FeatureFeeder, FEED_LATENCY, WeightFeeder } from './feeders.js';
import { PositionWalker, type SlotType } from './positions.js';
import { Schedule } from './schedule.js';
import { MOST_EXTENSION, settingsOf, type Settings } from './settings.js';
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

    const loader = new WeightLoader({ spec });
    loader.start.set(begins);
    loader.keepsWeights.set(layer.SKIP_WEIGHT_RLS);
    loader.stored.set(this.weightReply.stored);
    weightTaps.to(loader.taps);
    const weightFeeder = new WeightFeeder({ spec });
    weightFeeder.segments.set(settings.weightSegments);
    weightFeeder.issued.set(loader.issued);
    weightFeeder.bytes.set(this.weightReply.bytes);
    this.weights.set(weightFeeder.weights);

    const walker = new PositionWalker({ spec });
    walker.outputShape.set(settings.output);
    walker.inputShape.set(settings.input);
    const slots = dataTaps.buffer().through(walker);
    this.issue(slots, loader, settings);
    endsWork.set(slots.fire.and(slots.data.endsWork));

    // A layer ends only once all of it has been fetched, rows and weights that no window uses included.
    const weightsLeft = reg(UInt(layer.WEIGHT_BYTES.width - indexBits(spec.macChannels)));
    when(begins, () => weightsLeft.set(layer.WEIGHT_BYTES.shr(indexBits(spec.macChannels)))).elseWhen(
      loader.freesEntry,
      () => weightsLeft.set(weightsLeft.subWrap(1)),
    );
    const { allEntries } = settings.input;
    const isAllFetched = this.dataReply.stored.ge(allEntries).and(this.weightReply.stored.ge(weightsLeft));

    const state = stateMachine({
      idle: (goto) => when(begins, () => goto('working')),
      working: (goto) => when(endsWork, () => goto('draining')),
      draining: (goto) => when(isDrained, () => goto('waiting')),
      waiting: (goto) => when(isAllFetched, () => goto('closing')),
      closing: (goto) => goto('idle'),
    });
    const drain = counter({ last: FEED_LATENCY - 1, step: state.is('draining') });
    isDrained.set(drain.isLast);
    begins.set(state.is('idle').and(running, this.mayStart));
    done.set(state.is('closing'));
    this.done.set(done);

    const rowsFreed = mux(layer.SKIP_DATA_RLS, 0, settings.releasedEntries);
    this.dataCommand.release.set({ valid: done, data: rowsFreed });
    this.dataCommand.keep.set({ valid: done, data: allEntries.subWrap(rowsFreed) });
    this.dataCommand.dropKept.set(begins.and(layer.DATA_REUSE.not()));

    const lastWeights = weightsLeft.truncate(Entries(spec).width);
    this.weightCommand.set({
      read: loader.read,
      release: { valid: loader.freesEntry.or(done.and(layer.SKIP_WEIGHT_RLS.not())), data: mux(done, lastWeights, 1) },
      keep: { valid: done, data: mux(layer.SKIP_WEIGHT_RLS, lastWeights, 0) },
      dropKept: begins.and(layer.WEIGHT_REUSE.not()),
    });
  }

  /** Lets slots go when their rows, their weights and room for their results are there. A block never pauses. */
  private issue(slots: Stream<SlotType>, loader: WeightLoader, settings: Settings): void {
    const { spec } = this.params;
    const { offset, entriesNeeded, firstLane, endLane, phase, step } = slots.data;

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

    this.dataCommand.read.set({ valid: slots.fire.and(endLane.gt(firstLane)), data: { offset, firstLane, endLane } });
    const featureFeeder = new FeatureFeeder({ spec });
    featureFeeder.segments.set(settings.dataSegments);
    featureFeeder.padValue.set(settings.padValue);
    featureFeeder.issued.set({ valid: slots.fire, data: { firstLane, endLane, phase, step } });
    featureFeeder.bytes.set(this.dataReply.bytes);
    this.features.set(featureFeeder.features);
    this.steps.set(featureFeeder.steps);
  }
}

import {
  assert,
  Bool,
  concat,
  counter,
  countTrue,
  Flow,
  indexBits,
  input,
  Module,
  mux,
  output,
  pipeline,
  reg,
  source,
  Stream,
  uint,
  Vec,
  when,
} from '../../../../dsl/index.js';
import type { BoolType, SIntType, StructType, VecType } from '../../../../dsl/index.js';
import { Fifo } from '../../../parts/fifo.js';
import { blockOf } from '../../registers/index.js';
import { shiftAndSaturate } from '../converter.js';
import { unitPort, Interrupt, sdpLanes, Sums, type WithSpec } from '../links.js';
import { unitRegisters } from '../unit-registers.js';
import { deliveryDepth, Step } from './links.js';
import { MacSums, PartialSums, Result, Total, type ResultType } from './partial-sums.js';

type SliceType = StructType<{ totals: VecType<SIntType>; endsLayer: BoolType }>;

/** CACC: adds up the MAC array's sums, queues the results, and rounds them on their way to SDP, at SDP's rate. */
export class Accumulator extends Module<WithSpec> {
  registers = unitPort();
  interrupt = output(Interrupt);
  /** Each step comes one cycle before its sums. */
  steps = input(Flow(Step(this.params.spec)));
  sums = input(MacSums(this.params.spec));
  resultTaken = output(Bool);
  /** After the interrupt, software rewrites the sequencer's group too, so the interrupt waits for this. */
  sequencerDone = input(Bool);
  /** The sequencer may finish one more layer. */
  canFollow = output(Bool);
  out = source(Sums(this.params.spec));

  build(): void {
    const { spec } = this.params;
    const { layer, start, done, gains, group } = unitRegisters(blockOf(spec, 'CACC'), this.registers, {
      counters: { SAT_COUNT: sdpLanes(spec) },
    });

    const partial = new PartialSums({ spec });
    partial.steps.set(this.steps);
    partial.sums.set(this.sums);
    const queue = new Fifo({ type: Result(spec), depth: deliveryDepth(spec) });
    queue.in.valid.set(partial.results.valid);
    queue.in.data.set(partial.results.data);
    assert(queue.in.valid.implies(queue.in.ready), 'the sequencer leaves room for every result');
    this.resultTaken.set(queue.out.fire);

    const isDelivering = reg(Bool, { reset: false });
    when(start.or(queue.out.fire.and(queue.out.data.endsLayer)), () => isDelivering.set(start));
    const rounded = pipeline(this.sliced(queue.out.onlyWhen(isDelivering)), ({ totals, endsLayer }, pipe) => {
      pipe.stage();
      const clipped = totals.map((total) =>
        shiftAndSaturate(total, layer.CLIP_TRUNCATE, this.out.data.type.element.width),
      );
      pipe.stage();
      return {
        values: clipped.map(({ value }) => value),
        saturated: clipped.map(({ isSaturated }) => isSaturated),
        endsLayer,
      };
    });
    rounded.map(({ values }) => values).to(this.out);
    gains.SAT_COUNT.set(mux(rounded.fire, countTrue(rounded.data.saturated.elements), 0));

    const isDelivered = reg(Bool, { reset: false });
    const layersSequenced = reg(uint(3).type, { reset: 0 });
    layersSequenced.set(layersSequenced.addWrap(this.sequencerDone.asUInt()).subWrap(done.asUInt()));
    this.canFollow.set(layersSequenced.allSet().not());
    done.set(isDelivered.and(layersSequenced.anySet()));
    when(done.or(rounded.fire.and(rounded.data.endsLayer)), () => isDelivered.set(done.not()));
    this.interrupt.set({ valid: done, group });
  }

  /** Cuts each result to SDP's width, as far as the end of its last kernel's surface, with 0 for missing kernels. */
  private sliced(results: Stream<ResultType>): Stream<SliceType> {
    const { spec } = this.params;
    const lanes = sdpLanes(spec);
    const { totals, lastKernel, endsLayer } = results.data;
    const slices = new Stream({ valid: results.valid, data: results.data });
    const slice = counter({ last: lastKernel.or(spec.atomBytes - 1).shr(indexBits(lanes)), step: slices.fire });
    results.ready.set(slices.ready.and(slice.isLast));

    const chosen = totals.as(Vec(Vec(Total, lanes), spec.macKernels / lanes)).at(slice.value);
    const isPresent = (lane: number): Bool => concat(slice.value, uint(lane, indexBits(lanes))).le(lastKernel);
    return slices.map(() => ({
      totals: chosen.map((total, lane) => mux(isPresent(lane), total, 0)),
      endsLayer: endsLayer.and(slice.isLast),
    }));
  }
}

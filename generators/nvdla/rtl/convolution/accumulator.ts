import {
  assert,
  Bool,
  bundle,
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
  SInt,
  source,
  Stream,
  uint,
  Vec,
  when,
} from '../../../../dsl/index.js';
import type { BoolType, Signal, SIntType, StructType, UInt, VecType } from '../../../../dsl/index.js';
import { Fifo } from '../../../parts/fifo.js';
import { Float } from '../../../parts/float/index.js';
import { hasWideTypes } from '../../parameters.js';
import { blockOf } from '../../registers/index.js';
import { shiftAndSaturate } from '../converter.js';
import { fp32 } from '../floats.js';
import { unitPort, Interrupt, sdpLanes, Sums, type WithSpec } from '../links.js';
import { unitRegisters } from '../unit-registers.js';
import { deliveryDepth, Step } from './links.js';
import { floatSum, MacSums, Mode, modeOf, Total, WideTotal, type ModeType } from './mac/links.js';
import { PartialSums, Result, type ResultType } from './partial-sums.js';

type SliceType = StructType<{ totals: VecType<SIntType>; endsLayer: BoolType }>;

const deliveredFloat = new Float({ ...fp32.format, rounding: 'halfAway' });

/** An fp16 layer's total as the bits of an fp32, in which zero is +0. */
function asFp32(total: SInt): SInt {
  const sum = total.asUInt().truncate(floatSum.type.width);
  return mux(floatSum.isZero(sum), 0, deliveredFloat.from(floatSum, sum)).asSInt();
}

/** CACC: adds up the MAC array's sums, queues the results, and rounds them on their way to SDP, at SDP's rate. */
export class Accumulator extends Module<WithSpec> {
  registers = unitPort();
  interrupt = output(Interrupt);
  /** Each step comes one cycle before its sums. */
  steps = input(Flow(Step(this.params.spec)));
  sums = input(MacSums(this.params.spec));
  /** Of the sums. They may be a later layer's than that which the registers describe, and which is being delivered. */
  sumsMode = input(Mode(this.params.spec));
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
    partial.mode.set(this.sumsMode);
    const queue = new Fifo({ type: Result(spec), depth: deliveryDepth(spec) });
    queue.in.valid.set(partial.results.valid);
    queue.in.data.set(partial.results.data);
    assert(queue.in.valid.implies(queue.in.ready), 'the sequencer leaves room for every result');
    this.resultTaken.set(queue.out.fire);

    const isDelivering = reg(Bool, { reset: false });
    when(start.or(queue.out.fire.and(queue.out.data.endsLayer)), () => isDelivering.set(start));
    const mode = modeOf(spec, layer);
    const isFloat = mode.float.anySet();
    const rounded = pipeline(this.sliced(queue.out.onlyWhen(isDelivering), mode), ({ totals, endsLayer }, pipe) => {
      pipe.stage();
      const clipped = totals.map((total) => {
        const integer = mux(isFloat, 0, total.truncate(spec.int16 ? WideTotal.width : Total.width));
        return shiftAndSaturate(integer, layer.CLIP_TRUNCATE, this.out.data.type.element.width);
      });
      const values = clipped.map(({ value }, lane) =>
        spec.fp16 ? value.or(asFp32(mux(isFloat, totals.at(lane), 0))) : value,
      );
      pipe.stage();
      return { values, saturated: clipped.map(({ isSaturated }) => isSaturated), endsLayer };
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

  /** Cuts each position to SDP's width, as far as the end of its last kernel's surface, with 0 for missing kernels. */
  private sliced(results: Stream<ResultType>, mode: Signal<ModeType>): Stream<SliceType> {
    const { spec } = this.params;
    const { totals, lastKernel, endsLayer } = results.data;
    const isWide = mode.wide.anySet();
    const narrow = { channels: spec.atomBytes, lanes: sdpLanes(spec) };
    const wide = { channels: spec.atomBytes / 2, lanes: Math.min(narrow.lanes, spec.atomBytes / 2) };
    const lastSlice = ({ channels, lanes }: typeof narrow): UInt => lastKernel.or(channels - 1).shr(indexBits(lanes));

    const slices = new Stream({ valid: results.valid, data: results.data });
    const last = hasWideTypes(spec) ? mux(isWide, lastSlice(wide), lastSlice(narrow)) : lastSlice(narrow);
    const slice = counter({ last, step: slices.fire });
    const position = counter({ last: concat(mode.winograd, mode.winograd), step: slice.wraps });
    const endsResult = slice.isLast.and(position.isLast);
    results.ready.set(slices.ready.and(endsResult));

    const sliceOf = (kernels: readonly SInt[], lanes: number): SInt[] => {
      const index = slice.value.truncate(indexBits(kernels.length / lanes));
      const chosen = bundle(kernels)
        .as(Vec(Vec(kernels[0].type, lanes), kernels.length / lanes))
        .at(index);
      const isPresent = (lane: number): Bool => concat(index, uint(lane, indexBits(lanes))).le(lastKernel);
      return chosen.map((total, lane) => mux(isPresent(lane), total, 0));
    };
    const own = totals.at(position.value);
    const narrowSlice = sliceOf(own.elements, narrow.lanes);
    const wideBits = spec.int16 ? WideTotal.width : floatSum.type.width;
    const wideTotals = own.as(Vec(SInt(2 * Total.width), own.length / 2)).map((pair) => pair.truncate(wideBits));
    const wideSlice = hasWideTypes(spec) ? sliceOf(wideTotals, wide.lanes) : [];
    return slices.map(() => ({
      totals: narrowSlice.map((total, lane) => mux(isWide, wideSlice.at(lane) ?? 0, total)),
      endsLayer: endsLayer.and(endsResult),
    }));
  }
}

import {
  Bool,
  bundle,
  delay,
  Flow,
  indexBits,
  input,
  memory,
  Module,
  mux,
  output,
  range,
} from '../../../../dsl/index.js';
import { reg, Struct, UInt, Vec, when } from '../../../../dsl/index.js';
import type { BoolType, SInt, SIntType, StructType, UIntType, VecType } from '../../../../dsl/index.js';
import { hasWideTypes, type NvdlaSpec } from '../../parameters.js';
import type { WithSpec } from '../links.js';
import { KernelIndex, longestStripe, Step } from './links.js';
import { MacSums, Mode, positionsPerPass, Total } from './mac/links.js';
import { PairAdder } from './mac/pair-adder.js';

export type ResultType = StructType<{ totals: VecType<VecType<SIntType>>; lastKernel: UIntType; endsLayer: BoolType }>;

/** One position of one group of kernels, or Winograd's four. The totals beyond `lastKernel` mean nothing. */
export function Result(spec: NvdlaSpec): ResultType {
  const totals = Vec(Vec(Total, spec.macKernels), positionsPerPass(spec));
  return Struct({ totals, lastKernel: KernelIndex(spec), endsLayer: Bool });
}

/**
 * The running sums of a stripe. Each step comes one cycle before its sums, while its slot's totals are read. A result
 * leaves in the cycle of its last sums, or for fp16 in the next. Two steps for one slot must be two cycles apart or more.
 */
export class PartialSums extends Module<WithSpec> {
  steps = input(Flow(Step(this.params.spec)));
  sums = input(MacSums(this.params.spec));
  mode = input(Mode(this.params.spec));
  results = output(Flow(Result(this.params.spec)));

  build(): void {
    const { spec } = this.params;
    const { steps } = this;
    const slot = reg(UInt(indexBits(longestStripe(spec))));
    const nextSlot = mux(steps.data.startsTap, 0, slot.addWrap(1));
    when(steps.valid, () => slot.set(nextSlot));
    const reads = steps.valid.and(steps.data.isFirstTap.not());

    const isAdding = delay(steps.valid, { reset: false });
    const step = delay(steps.data, { enable: steps.valid });
    const adding = bundle({ slot, step });
    const isFloat = this.mode.float.anySet();
    const isRounding = spec.fp16 ? delay(isAdding.and(isFloat), { reset: false }) : isFloat;
    const isFinishing = isRounding.or(isAdding.and(isFloat.not()));
    const finishing = mux(isRounding, delay(adding), adding);
    const continuesLast = delay(reads.and(isRounding, finishing.slot.eq(nextSlot)));
    const { delivers, lastKernel, endsLayer } = finishing.step;

    const totals = this.sums.map((sums, position) => {
      const isUsed = this.mode.winograd.anySet().or(position === 0);
      const stripe = memory(Vec(Total, spec.macKernels), longestStripe(spec));
      const stored = stripe.read(nextSlot, reads.and(isUsed));
      const running = stored.map((total) => mux(step.isFirstTap.or(isUsed.not()), 0, total));
      const after = bundle(this.added(running, sums.elements, continuesLast));
      stripe.write({ address: finishing.slot, data: after, enable: isFinishing.and(delivers.not(), isUsed) });
      return after;
    });
    this.results.set({ valid: isFinishing.and(delivers), data: { totals, lastKernel, endsLayer } });
  }

  private added(totals: readonly SInt[], sums: readonly SInt[], continuesLast: Bool): SInt[] {
    const { spec } = this.params;
    if (!hasWideTypes(spec)) return totals.map((total, kernel) => total.addWrap(sums[kernel]));
    return range(totals.length / 2).flatMap((pair) => {
      const adder = new PairAdder({ spec });
      adder.mode.set(this.mode);
      adder.running.set(totals.slice(2 * pair, 2 * pair + 2));
      adder.sums.set(sums.slice(2 * pair, 2 * pair + 2));
      adder.continuesLast.set(continuesLast);
      return adder.totals.elements;
    });
  }
}

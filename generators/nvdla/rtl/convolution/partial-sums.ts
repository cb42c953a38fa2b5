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
  reg,
  SInt,
  Struct,
  UInt,
  Vec,
  when,
} from '../../../../dsl/index.js';
import type { BoolType, SIntType, StructType, UIntType, VecType } from '../../../../dsl/index.js';
import { macSumType } from '../../../parts/mac-array.js';
import type { NvdlaSpec } from '../../parameters.js';
import type { WithSpec } from '../links.js';
import { KernelIndex, longestStripe, Step } from './links.js';
import { halfArray } from './mac-half.js';

/** A kernel has at most 2^18 weights, so no sum can overflow this. */
export const Total = SInt(34);

export const MacSums = (spec: NvdlaSpec): VecType<SIntType> => Vec(macSumType(halfArray(spec)), spec.macKernels);

export type ResultType = StructType<{ totals: VecType<SIntType>; lastKernel: UIntType; endsLayer: BoolType }>;

/** One position of one group of kernels. The totals beyond `lastKernel` mean nothing. */
export function Result(spec: NvdlaSpec): ResultType {
  return Struct({ totals: Vec(Total, spec.macKernels), lastKernel: KernelIndex(spec), endsLayer: Bool });
}

/**
 * The running sums of a stripe. Each step comes one cycle before its sums, while its position's totals are read. A
 * result leaves in the cycle of its last sums. Two steps for one position must be two cycles apart or more.
 */
export class PartialSums extends Module<WithSpec> {
  steps = input(Flow(Step(this.params.spec)));
  sums = input(MacSums(this.params.spec));
  results = output(Flow(Result(this.params.spec)));

  build(): void {
    const { spec } = this.params;
    const { steps } = this;
    const stripe = memory(Vec(Total, spec.macKernels), longestStripe(spec));
    const position = reg(UInt(indexBits(longestStripe(spec))));
    const nextPosition = mux(steps.data.startsTap, 0, position.addWrap(1));
    when(steps.valid, () => position.set(nextPosition));
    const before = stripe.read(nextPosition, steps.valid.and(steps.data.isFirstTap.not()));

    const isAdding = delay(steps.valid, { reset: false });
    const step = delay(steps.data, { enable: steps.valid });
    const totals = bundle(before.map((total, kernel) => mux(step.isFirstTap, 0, total).addWrap(this.sums.at(kernel))));
    stripe.write({ address: position, data: totals, enable: isAdding.and(step.delivers.not()) });
    this.results.set({
      valid: isAdding.and(step.delivers),
      data: { totals, lastKernel: step.lastKernel, endsLayer: step.endsLayer },
    });
  }
}

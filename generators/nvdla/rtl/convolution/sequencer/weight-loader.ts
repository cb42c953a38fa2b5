import {
  Bool,
  counter,
  Flow,
  indexBits,
  input,
  Module,
  mux,
  output,
  reg,
  sink,
  Struct,
  UInt,
  when,
} from '../../../../../dsl/index.js';
import type { WithSpec } from '../../links.js';
import { Entries, KernelIndex, Lanes, RingRead } from '../links.js';
import { Tap } from './schedule.js';

/**
 * Reads each tap's weights, a kernel every cycle, while the tap before runs. Every stripe reads the group's weights
 * again. The last one frees them as it goes, which lets the next group in even if the ring holds only one.
 */
export class WeightLoader extends Module<WithSpec> {
  start = input(Bool);
  keepsWeights = input(Bool);
  taps = sink(Tap(this.params.spec));
  stored = input(Entries(this.params.spec));

  read = output(Flow(RingRead(this.params.spec)));
  issued = output(Flow(Struct({ kernel: KernelIndex(this.params.spec), kernelBytes: Lanes(this.params.spec) })));
  freesEntry = output(Bool);

  /** A whole tap has been issued, and `swap` has not yet taken it. */
  isLoaded = output(Bool);
  swap = input(Bool);

  build(): void {
    const entryBits = indexBits(this.params.spec.macChannels);
    const tap = this.taps.data;
    const Offset = UInt(this.read.data.offset.width - 1);
    const [offset, groupStart] = [reg(Offset), reg(Offset)];
    const isLoaded = reg(Bool, { reset: false });

    const end = offset.addWrap(tap.kernelBytes);
    const canIssue = end.le(this.stored.shl(entryBits)).and(isLoaded.implies(this.swap));
    const issues = this.taps.valid.and(canIssue);
    const kernel = counter({ last: tap.lastKernel, step: issues });
    this.taps.ready.set(kernel.wraps);
    when(kernel.wraps.or(this.swap), () => isLoaded.set(kernel.wraps));

    const isFreeing = tap.inLastStripe.and(this.keepsWeights.not());
    const next = mux(isFreeing, end.truncate(entryBits), end);
    const endsStripe = kernel.isLast.and(tap.isLast);
    when(this.start, () => [offset, groupStart].forEach((each) => each.set(0))).elseWhen(issues, () => {
      offset.set(mux(endsStripe.and(tap.inLastStripe.not()), groupStart, next));
      when(endsStripe.and(tap.inLastStripe), () => groupStart.set(next));
    });

    this.read.set({ valid: issues, data: { offset: offset.toSInt(), firstLane: 0, endLane: tap.kernelBytes } });
    this.issued.set({ valid: issues, data: { kernel: kernel.value, kernelBytes: tap.kernelBytes } });
    this.freesEntry.set(issues.and(isFreeing, end.bit(entryBits)));
    this.isLoaded.set(isLoaded);
  }
}

import { Bool, counter, Stream, Struct, UInt, uint } from '../../../../../dsl/index.js';
import type { BoolType, StructType, UIntType } from '../../../../../dsl/index.js';
import type { NvdlaSpec } from '../../../parameters.js';
import { KernelIndex, Lanes } from '../links.js';
import type { TapType } from './schedule.js';

export type KernelType = StructType<
  Record<'index' | 'lanes' | 'mask', UIntType> & Record<'endsTap' | 'endsStripe' | 'inLastStripe', BoolType>
>;

/** A bit for each lane whose weight is stored. The others are zero. */
export const LaneMask = (spec: NvdlaSpec): UIntType => UInt(spec.weightCompression ? spec.macChannels : 0);

/** One kernel's part of a tap: `lanes` weights that lie one after another in the ring. */
export function Kernel(spec: NvdlaSpec): KernelType {
  return Struct({
    index: KernelIndex(spec),
    lanes: Lanes(spec),
    mask: LaneMask(spec),
    endsTap: Bool,
    endsStripe: Bool,
    inLastStripe: Bool,
  });
}

/** A kernel every cycle, with no latency. The masks are left for `MaskReader` to fill in. */
export function kernelsOf(spec: NvdlaSpec, taps: Stream<TapType>): Stream<KernelType> {
  const repeated = new Stream({ valid: taps.valid, data: taps.data });
  const kernel = counter({ last: taps.data.lastKernel, step: repeated.fire });
  taps.ready.set(kernel.wraps);
  return repeated.map(({ lanes, isLast, inLastStripe }) => ({
    index: kernel.value,
    lanes,
    mask: uint(0, LaneMask(spec).width),
    endsTap: kernel.isLast,
    endsStripe: kernel.isLast.and(isLast),
    inLastStripe,
  }));
}

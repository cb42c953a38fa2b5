import {
  Bool,
  counter,
  indexBits,
  input,
  Module,
  mux,
  reg,
  source,
  Struct,
  UInt,
  uint,
  when,
} from '../../../../../dsl/index.js';
import type { BoolType, StructType, UIntType } from '../../../../../dsl/index.js';
import { hasWideTypes, type NvdlaSpec } from '../../../parameters.js';
import { type WithSpec } from '../../links.js';
import { KernelIndex, Lanes, longestStripe } from '../links.js';
import { ChunkIndex, LoopBounds, MOST_EXTENSION, Slots } from './settings.js';

/** Even when halved, a stripe holds a whole block of the line extension. */
const SHORTEST_STRIPE = 2 * MOST_EXTENSION;

export type TapType = StructType<
  Record<'dx' | 'dy' | 'chunk' | 'lanes' | 'rows' | 'lastKernel' | 'lastSlot', UIntType> &
    Record<'isFirst' | 'isLast' | 'inLastStripe' | 'inLastGroup', BoolType>
>;

/**
 * One set of weights, and its pass over a stripe. Each kernel has `lanes` weights in it, from `rows` of its rows.
 * `isFirst` and `isLast` are among the taps of the stripe.
 */
export function Tap(spec: NvdlaSpec): TapType {
  return Struct({
    dx: UInt(10),
    dy: UInt(10),
    chunk: ChunkIndex(spec),
    lanes: Lanes(spec),
    rows: UInt(3),
    lastKernel: KernelIndex(spec),
    lastSlot: UInt(indexBits(longestStripe(spec))),
    isFirst: Bool,
    isLast: Bool,
    inLastStripe: Bool,
    inLastGroup: Bool,
  });
}

/**
 * The loops of a layer, outermost first: group of kernels, stripe, chunk of channels, kernel row, kernel column. The
 * inner three are the order in which the weights lie. A tap every cycle, from the cycle after `start`.
 */
export class Schedule extends Module<WithSpec> {
  start = input(Bool);
  bounds = input(LoopBounds(this.params.spec));
  taps = source(Tap(this.params.spec));

  build(): void {
    const { spec } = this.params;
    const { bounds, taps } = this;
    const groupBits = indexBits(spec.macKernels);
    const lastGroup = bounds.lastKernel.shl(bounds.wide).shr(groupBits);
    const lastInGroup = uint(spec.macKernels - 1).shr(bounds.wide);

    const column = counter({ last: bounds.lastColumn, step: taps.fire });
    const row = counter({ last: bounds.lastRow.shr(bounds.extension), step: column.wraps });
    const chunk = counter({ last: bounds.lastChunk, step: row.wraps });
    const stripe = this.stripes(chunk.wraps);
    const group = counter({ last: lastGroup, step: chunk.wraps.and(stripe.isLast) });

    const isActive = reg(Bool, { reset: false });
    when(this.start.or(group.wraps), () => isActive.set(this.start));

    const lastInBundle = uint(1).shl(bounds.extension).subWrap(1).truncate(2);
    const rows = mux(row.isLast, lastInBundle.and(bounds.lastRow.truncate(2)), lastInBundle).add(1);
    const channels = mux(chunk.isLast, bounds.lastLane, spec.macChannels - 1).add(1);
    taps.valid.set(isActive);
    taps.data.set({
      dx: column.value.mul(bounds.columnStep).truncate(taps.data.dx.width),
      dy: row.value.mul(bounds.rowStep).truncate(taps.data.dy.width),
      chunk: chunk.value,
      rows,
      lanes: channels.mul(rows).truncate(Lanes(spec).width),
      lastKernel: mux(group.isLast, lastInGroup.and(bounds.lastKernel.truncate(groupBits)), lastInGroup),
      lastSlot: stripe.slots.subWrap(1).truncate(taps.data.lastSlot.width),
      isFirst: column.value.isZero().and(row.value.isZero(), chunk.value.isZero()),
      isLast: column.isLast.and(row.isLast, chunk.isLast),
      inLastStripe: stripe.isLast,
      inLastGroup: group.isLast,
    });
  }

  /** A stripe shorter than a weight load wastes cycles, so the last but one is halved where that avoids it. */
  private stripes(step: Bool): { slots: UInt; isLast: Bool } {
    const { spec } = this.params;
    const longest = hasWideTypes(spec) || spec.winograd ? this.fittedStripe() : uint(longestStripe(spec));
    const half = longest.shr(1);
    const left = reg(Slots(spec));
    const isLast = left.le(longest);
    const slots = mux(isLast, left.truncate(longest.width), mux(left.lt(longest.or(half)), half, longest));
    when(this.start.or(step), () => left.set(mux(this.start.or(isLast), this.bounds.slots, left.subWrap(slots))));
    return { slots, isLast };
  }

  /** Twice a group's kernels, as a power of two. Where the input takes longer to come, a shorter stripe starts sooner. */
  private fittedStripe(): UInt {
    const { spec } = this.params;
    const lastKernel = this.bounds.lastKernel.min(uint(spec.macKernels - 1).shr(this.bounds.wide));
    let length = uint(SHORTEST_STRIPE);
    for (let next = 2 * SHORTEST_STRIPE; next <= longestStripe(spec); next *= 2) {
      length = mux(lastKernel.ge(next / 4), next, length);
    }
    return length;
  }
}

import {
  Bool,
  indexBits,
  input,
  memory,
  Module,
  mux,
  output,
  reg,
  sink,
  source,
  UInt,
  when,
} from '../../../../dsl/index.js';
import type { WithSpec } from '../links.js';
import { cubeCounter } from './cube-counter.js';
import { layoutInputs } from './layout.js';
import { Extent } from './placement.js';
import { Operands, type StageParams } from './stage.js';

/**
 * Gives a stage one item of operands for each of its items. Operands per element just pass. Those per kernel stay in
 * the ring and go round once for each position, and in the last round the next group's take their places. Latency 2,
 * an item every cycle.
 */
export class SdpOperandRing extends Module<WithSpec & StageParams> {
  extent = input(Extent(this.params.spec));
  layout = layoutInputs(this.params.spec, 'isWide', 'lastBatch');
  isInterleaved = input(Bool);
  isPerKernel = input(Bool);
  in = sink(Operands(this.params.lanes));
  out = source(Operands(this.params.lanes));
  /** The layer's last item leaves the ring, which then needs its settings no more. */
  done = output(Bool);

  build(): void {
    const { spec, lanes } = this.params;
    const { extent, layout, isInterleaved, isPerKernel } = this;
    const depth = Math.max(2, spec.macKernels / lanes);
    const slots = memory(Operands(lanes), depth);
    const addressOf = (pointer: UInt): UInt => pointer.truncate(indexBits(depth));

    // Each pointer has one bit more than an address, which tells a full ring from an empty one.
    const pointer = (): UInt => reg(UInt(indexBits(depth) + 1), { reset: 0 });
    const [oldest, cursor, vacant] = [pointer(), pointer(), pointer()];

    this.in.ready.set(vacant.xor(oldest).ne(depth));
    when(this.in.fire, () => {
      slots.write({ address: addressOf(vacant), data: this.in.data });
      vacant.set(vacant.addWrap(1));
    });

    const offering = reg(Bool, { reset: false });
    const reads = cursor.ne(vacant).and(offering.implies(this.out.ready));
    const at = cubeCounter({ spec, extent, layout, lanes, isInterleaved, step: reads });
    const isLastUse = isPerKernel.implies(at.isLastPosition);
    const next = cursor.addWrap(1);
    when(reads, () => {
      cursor.set(mux(at.endsPosition.and(isLastUse.not()), oldest, next));
      when(isLastUse, () => oldest.set(next));
    });

    offering.set(reads.or(offering.and(this.out.ready.not())));
    this.out.valid.set(offering);
    this.out.data.set(slots.read(addressOf(cursor), reads));
    this.done.set(reads.and(at.isLast));
  }
}

import {
  Bool,
  concat,
  countTrue,
  delay,
  delayFlow,
  input,
  Module,
  mux,
  output,
  range,
  reg,
  sink,
  source,
  uint,
} from '../../../../../dsl/index.js';
import { Fifo } from '../../../../parts/fifo.js';
import type { WithSpec } from '../../links.js';
import { READ_LATENCY, RingCommand, RingReply } from '../links.js';
import { Kernel } from './kernels.js';
import { ringCursor, RingUse } from './ring-cursor.js';

/** Covers the way from a read to the queue's output, so that a kernel passes every cycle. */
const QUEUE_DEPTH = READ_LATENCY + 4;

/** Gives each kernel its mask, and cuts its `lanes` to the weights that are stored. Plain weights are all stored. */
export class MaskReader extends Module<WithSpec> {
  use = input(RingUse(this.params.spec));
  isCompressed = input(Bool);
  command = output(RingCommand(this.params.spec));
  reply = input(RingReply(this.params.spec));
  isAllFetched = output(Bool);
  in = sink(Kernel(this.params.spec));
  out = source(Kernel(this.params.spec));

  build(): void {
    const { spec } = this.params;
    const { use, isCompressed } = this;
    const { lanes } = this.in.data;
    const reads = this.in.fire.and(isCompressed);
    const cursor = ringCursor(spec, this.command, {
      use,
      stored: this.reply.stored,
      unitsPerEntry: 8 * spec.macChannels,
      kernel: this.in.data,
      units: lanes,
      advances: reads,
    });
    this.isAllFetched.set(cursor.isAllFetched);

    const credits = reg(uint(QUEUE_DEPTH).type, { reset: QUEUE_DEPTH });
    credits.set(credits.addWrap(this.out.fire.asUInt()).subWrap(this.in.fire.asUInt()));
    this.in.ready.set(this.in.valid.and(credits.anySet(), isCompressed.implies(cursor.isStored)));
    const bit = cursor.offset.truncate(3);
    const endByte = lanes.add(bit).add(7).shr(3).truncate(this.command.read.data.endByte.width);
    this.command.read.set({ valid: reads, data: { offset: cursor.offset.shr(3).toSInt(), firstByte: 0, endByte } });

    const asked = delayFlow({ valid: this.in.fire, data: this.in.data }, READ_LATENCY);
    const bits = this.reply.bytes
      .asUInt()
      .truncate(spec.macChannels + 8)
      .shr(delay(bit, { cycles: READ_LATENCY }));
    const isStored = range(spec.macChannels).map((lane) =>
      mux(asked.data.lanes.gt(lane), isCompressed.implies(bits.bit(lane)), false),
    );
    const mask = delay(concat(...isStored.reverse()));
    const known = delayFlow(asked, 1);

    const queue = new Fifo({ type: Kernel(spec), depth: QUEUE_DEPTH });
    const { index, endsTap, endsStripe, inLastStripe } = known.data;
    queue.in.valid.set(known.valid);
    queue.in.data.set({ index, lanes: countTrue(mask.toBools()), mask, endsTap, endsStripe, inLastStripe });
    queue.out.to(this.out);
  }
}

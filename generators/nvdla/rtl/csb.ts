import {
  Bool,
  clockInput,
  delay,
  Flow,
  input,
  Module,
  mux,
  output,
  reduceTree,
  sink,
  Struct,
  UInt,
} from '../../../dsl/index.js';
import { AsyncFifo } from '../../parts/async-fifo.js';
import { RegisterRequest, type RegisterPort } from '../../parts/register-file.js';
import { BLOCK_INDEX_BITS } from './links.js';

/** `address` counts words. */
export const CsbRequest = Struct({ address: UInt(16), data: UInt(32), write: Bool, isNonPosted: Bool });

const CsbReply = Struct({ data: UInt(32), isWrite: Bool });

/** The bus's side of a block's port. */
export function hostPort(): RegisterPort {
  return { request: output(Flow(RegisterRequest(BLOCK_INDEX_BITS))), readData: input(UInt(32)) };
}

/** Deep enough to take a posted write in every cycle, with both clocks alike. */
const REQUEST_DEPTH = 8;
const REPLY_DEPTH = 2;

/**
 * The register bus: carries requests to the core's clock, hands each to its block, and carries the answers back in
 * order. No block can delay or refuse a request, so nothing can lock the bus. An address with no block reads 0.
 */
export class CsbBridge extends Module<{ blockNumbers: readonly number[] }> {
  core = clockInput();
  csb = clockInput();
  request = sink(CsbRequest);
  readReply = output(Flow(UInt(32)));
  writeComplete = output(Bool);
  blocks = this.params.blockNumbers.map(hostPort);

  build(): void {
    const requests = new AsyncFifo({ type: CsbRequest, depth: REQUEST_DEPTH });
    requests.writeClock.set(this.csb);
    requests.readClock.set(this.core);
    this.request.to(requests.in);
    const replies = new AsyncFifo({ type: CsbReply, depth: REPLY_DEPTH });
    replies.writeClock.set(this.core);
    replies.readClock.set(this.csb);

    const next = requests.out;
    const needsReply = next.data.write.implies(next.data.isNonPosted);
    const isAsking = delay(next.fire, { reset: false });
    const access = delay(next.data, { enable: next.fire });
    const isAskingForReply = delay(next.fire.and(needsReply), { reset: false });
    const isReplying = delay(isAskingForReply, { reset: false });
    // One answer is under way at a time, and only when there is room for it.
    next.ready.set(next.valid.and(needsReply.implies(replies.in.ready.and(isAskingForReply.not(), isReplying.not()))));

    const [blockNumber, index] = [access.address.shr(BLOCK_INDEX_BITS), access.address.truncate(BLOCK_INDEX_BITS)];
    const words = this.blocks.map(({ request, readData }, i) => {
      const isChosen = isAsking.and(blockNumber.eq(this.params.blockNumbers[i]));
      request.set({ valid: isChosen, data: { write: access.write, index, data: access.data } });
      const answers = delay(isChosen.and(access.write.not()));
      return mux(answers, readData, 0);
    });
    const wasWrite = delay(access.write);
    replies.in.valid.set(isReplying);
    replies.in.data.set({ data: reduceTree(words, (left, right) => left.or(right)), isWrite: wasWrite });

    this.csb.run(() => {
      const { valid, data: reply } = replies.out.toFlow();
      const isRead = valid.and(reply.isWrite.not());
      const hasWord = delay(isRead, { reset: false });
      const word = delay(reply.data, { enable: isRead, reset: 0 });
      const isComplete = delay(valid.and(reply.isWrite), { reset: false });
      this.readReply.set({ valid: hasWord, data: word });
      this.writeComplete.set(isComplete);
    });
  }
}

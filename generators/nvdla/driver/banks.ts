/** Shares the convolution buffer's banks between input and weights. */

import { heldBytes } from '../layouts.js';
import { bankBytes, bankEntries } from '../parameters.js';
import type { NvdlaSpec } from '../parameters.js';
import { ensure } from './job.js';
import type { Banks } from './layers.js';

export interface BufferNeeds {
  /** Of all rows together. */
  readonly entries: number;
  readonly weightBytes: number;
  /** Of the largest kernel group. */
  readonly groupBytes: number;
  readonly keepsWeights: boolean;
  /** The mask of compressed weights takes a bank. */
  readonly compress?: boolean;
}

export function fewestBanks(spec: NvdlaSpec, { entries, weightBytes, groupBytes, keepsWeights }: BufferNeeds): Banks {
  const held = heldBytes(spec, weightBytes, groupBytes, keepsWeights);
  return { data: Math.ceil(entries / bankEntries(spec)), weights: Math.ceil(held / bankBytes(spec)) };
}

/** A new split has to wait for the buffer to empty, so the previous one stays if it lets weights be fetched ahead. */
export function chooseBanks(spec: NvdlaSpec, needs: BufferNeeds, previous?: Banks): Banks {
  const fewest = fewestBanks(spec, needs);
  const banks = spec.bufferBanks - (needs.compress ? 1 : 0);
  ensure(
    fewest.data + fewest.weights <= banks,
    `the convolution needs ${fewest.data} banks for its input and ${fewest.weights} for its weights, but the buffer ` +
      `has ${banks}${needs.compress ? ' beside the mask' : ''}: slice the input into bands of rows, or use fewer kernels at a time`,
  );
  const forAllWeights = Math.ceil(needs.weightBytes / bankBytes(spec));
  const wanted = Math.min(forAllWeights, 2 * fewest.weights, banks - fewest.data);
  const fits = previous && previous.data + previous.weights <= banks;
  if (fits && previous.data >= fewest.data && previous.weights >= wanted) return previous;
  const weights = wanted + Math.floor((banks - fewest.data - wanted) / 2);
  return { data: banks - weights, weights };
}

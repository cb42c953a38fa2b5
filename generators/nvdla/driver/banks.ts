/** Shares the convolution buffer's banks between input and weights. */

import { heldBytes } from '../layouts.js';
import type { KernelShape } from '../operations.js';
import { volumeOf } from '../operations.js';
import { bankBytes } from '../parameters.js';
import type { NvdlaSpec } from '../parameters.js';
import { ensure } from './job.js';
import type { Banks } from './layers.js';

export interface BufferNeeds {
  /** Of all rows together. */
  readonly entries: number;
  readonly kernels: KernelShape;
  readonly weightBytes: number;
  readonly keepsWeights: boolean;
}

export function fewestBanks(spec: NvdlaSpec, { entries, kernels, weightBytes, keepsWeights }: BufferNeeds): Banks {
  const held = heldBytes(spec, weightBytes, Math.min(kernels.count, spec.macKernels) * volumeOf(kernels), keepsWeights);
  return { data: Math.ceil(entries / spec.bufferDepth), weights: Math.ceil(held / bankBytes(spec)) };
}

/** A new split has to wait for the buffer to empty, so the previous one stays if it lets weights be fetched ahead. */
export function chooseBanks(spec: NvdlaSpec, needs: BufferNeeds, previous?: Banks): Banks {
  const fewest = fewestBanks(spec, needs);
  ensure(
    fewest.data + fewest.weights <= spec.bufferBanks,
    `the convolution needs ${fewest.data} banks for its input and ${fewest.weights} for its weights, but the buffer ` +
      `has ${spec.bufferBanks}: slice the input into bands of rows, or use fewer kernels at a time`,
  );
  const forAllWeights = Math.ceil(needs.weightBytes / bankBytes(spec));
  const wanted = Math.min(forAllWeights, 2 * fewest.weights, spec.bufferBanks - fewest.data);
  if (previous && previous.data >= fewest.data && previous.weights >= wanted) return previous;
  const weights = wanted + Math.floor((spec.bufferBanks - fewest.data - wanted) / 2);
  return { data: spec.bufferBanks - weights, weights };
}

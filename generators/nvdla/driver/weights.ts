/** Puts kernels in the order of memory, compresses them, and stores them. */

import { forEachWeightRun, kernelsInGroup, roundUp } from '../layouts.js';
import type { WeightPacking } from '../layouts.js';
import { volumeOf } from '../operations.js';
import type { Kernels } from '../operations.js';
import { entryBytes } from '../parameters.js';
import type { NvdlaSpec } from '../parameters.js';
import { asBytes, newElements } from '../precisions.js';
import { RamType, prefixed } from '../registers/index.js';
import { addressWords } from './job.js';
import type { Fields } from './job.js';
import type { ConvolutionLayer, Placement } from './layers.js';
import type { Storage } from './storage.js';

/** Weights and mask are filled up with zeros, to the sizes that `WEIGHT_BYTES` and `WMB_BYTES` give. */
export interface PackedWeights {
  readonly weights: Uint8Array;
  readonly mask?: Uint8Array;
  /** The bytes of each kernel group. */
  readonly groupBytes: Uint32Array;
}

export function packWeights(
  spec: NvdlaSpec,
  kernels: Kernels,
  packing: WeightPacking,
  { compress, weightPlacement }: Pick<ConvolutionLayer, 'compress' | 'weightPlacement'>,
): PackedWeights {
  const { data } = kernels;
  const inGroup = kernelsInGroup(spec, packing.precision) * volumeOf(kernels);
  const stored = newElements(packing.precision, data.length);
  const mask = new Uint8Array(Math.ceil(data.length / 8));
  const groupBytes = new Uint32Array(Math.ceil(data.length / inGroup));
  let [seen, kept] = [0, 0];
  forEachWeightRun(spec, kernels, packing, (index, length) => {
    for (let i = index; i < index + length; i++, seen++) {
      // A mask has to mark at least one weight.
      if (compress && data[i] === 0 && (kept > 0 || seen < data.length - 1)) continue;
      stored[kept++] = data[i];
      mask[seen >> 3] |= 1 << (seen & 7);
      groupBytes[Math.floor(seen / inGroup)] += data.BYTES_PER_ELEMENT;
    }
  });
  const filledUp = (bytes: Uint8Array): Uint8Array => {
    const filled = new Uint8Array(
      roundUp(bytes.length, Math.max(entryBytes(spec), weightPlacement?.padTo128 ? 128 : 1)),
    );
    filled.set(bytes);
    return filled;
  };
  return {
    weights: filledUp(asBytes(stored.subarray(0, kept))),
    mask: compress ? filledUp(mask) : undefined,
    groupBytes,
  };
}

/** Gives the fields that say where they are. The groups' sizes are stored only because NVIDIA's design reads them. */
export function storeWeights(storage: Storage, packed: PackedWeights, placement: Placement = {}): Fields<'CDMA'> {
  let { address } = placement;
  const store = (bytes: Uint8Array): Record<'ADDR_LOW' | 'ADDR_HIGH', number> => {
    const { low, high } = addressWords(storage.storeRun(bytes, { ...placement, address }).address);
    if (address !== undefined) address += BigInt(roundUp(bytes.length, 128));
    return { ADDR_LOW: low, ADDR_HIGH: high };
  };
  return {
    WEIGHT_RAM_TYPE: RamType[placement.memory ?? 'primary'],
    ...prefixed('WEIGHT_', store(packed.weights)),
    ...(packed.mask && {
      ...prefixed('WMB_', store(packed.mask)),
      ...prefixed('WGS_', store(asBytes(packed.groupBytes))),
    }),
  };
}

/** What the buffer has to hold. */
export function sizesOf({ weights, groupBytes }: PackedWeights): Record<'weightBytes' | 'groupBytes', number> {
  return { weightBytes: weights.length, groupBytes: Math.max(...groupBytes) };
}

import type { UInt } from '../../../dsl/index.js';
import type { NvdlaSpec } from '../parameters.js';
import { atomAddress, atomStride } from './links.js';

type PlaceField = 'BASE_ADDR_LOW' | 'BASE_ADDR_HIGH' | 'LINE_STRIDE' | 'SURFACE_STRIDE';

/** A cube's base and strides in atoms, from the registers that `cubePlace` declares for this stream. */
export function placeOf<Name extends string>(
  spec: NvdlaSpec,
  layer: Readonly<Record<`${NoInfer<Name>}_${PlaceField}`, UInt>>,
  stream: Name,
): Record<'base' | 'lineStride' | 'surfaceStride', UInt> {
  return {
    base: atomAddress(spec, layer[`${stream}_BASE_ADDR_HIGH`], layer[`${stream}_BASE_ADDR_LOW`]),
    lineStride: atomStride(spec, layer[`${stream}_LINE_STRIDE`]),
    surfaceStride: atomStride(spec, layer[`${stream}_SURFACE_STRIDE`]),
  };
}

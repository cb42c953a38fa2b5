import type { NvdlaSpec } from '../parameters.js';
import type { ConvolutionBuffer } from './convolution-buffer.js';
import type { TableStore } from './table-store.js';
import type { Traffic } from './traffic.js';

/** All that a layer works on, besides its units' registers. */
export interface Context {
  readonly spec: NvdlaSpec;
  readonly traffic: Traffic;
  readonly buffer: ConvolutionBuffer;
  readonly tables: Readonly<Record<'SDP' | 'CDP', TableStore>>;
  /** When the last of the layer's units was enabled. */
  readonly readyAt: number;
}

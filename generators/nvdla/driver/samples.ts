/** What the fixed workloads are made of. */

import { Random } from '../../../sim/random.js';
import { volumeOf } from '../operations.js';
import type { Converter, CubeSize, Kernels, Tensor } from '../operations.js';
import { bankBytes } from '../parameters.js';
import type { NvdlaSpec } from '../parameters.js';
import type { Cube, Placement } from './layers.js';
import type { Program } from './program.js';

export interface Workload {
  readonly needs?: (spec: NvdlaSpec) => boolean;
  /** Gives the outputs. */
  build(program: Program, samples: Samples): Cube[];
}

/** Seeded data, in sizes that suit the spec. */
export class Samples {
  readonly random = new Random(1);
  /** A whole atom and part of another. */
  readonly channels: number;
  /** The secondary memory if there is one, with gaps after lines and surfaces. */
  readonly scattered: Placement;

  constructor(readonly spec: NvdlaSpec) {
    this.channels = spec.atomBytes + 3;
    this.scattered = { memory: spec.secondaryMemory ? 'secondary' : 'primary', lineGap: 1, surfaceGap: 3 };
  }

  bytes(count: number): Int8Array {
    return new Int8Array(this.random.bytes(count).buffer);
  }

  tensor(width: number, height: number, channels = this.channels): Tensor {
    return { width, height, channels, data: this.bytes(width * height * channels) };
  }

  /** More than one group of them, unless they would not fit half the buffer. */
  kernels(width: number, height: number, channels = this.channels): Kernels {
    const size = { width, height, channels };
    const fitting = Math.floor(((this.spec.bufferBanks / 2) * bankBytes(this.spec)) / volumeOf(size));
    const count = Math.min(this.spec.macKernels + 3, fitting);
    return { ...size, count, data: this.bytes(count * volumeOf(size)) };
  }
}

/** Brings sums of products of random bytes back to about 40, their standard deviation being 5,461 for each product. */
export function rescaling(kernels: CubeSize): Converter {
  return { offset: 0, scale: Math.round((40 * 2 ** 20) / (5461 * Math.sqrt(volumeOf(kernels)))), shift: 20 };
}

/** The short set of workloads that `burin sim` plays when it is given no trace. */

import { Random } from '../../../sim/random.js';
import type { Trace } from '../../../sim/trace/trace.js';
import { volumeOf } from '../operations.js';
import type { Converter, CubeSize, Kernels, Tensor } from '../operations.js';
import { bankBytes, hasSdpLut } from '../parameters.js';
import type { NvdlaSpec } from '../parameters.js';
import type { Cube, Placement } from './layers.js';
import { Program } from './program.js';
import { sliceRows } from './slices.js';
import { tabulate } from './tables.js';

/** Seeded data, in sizes that suit the spec. */
class Samples {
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
function rescaling(kernels: CubeSize): Converter {
  return { offset: 0, scale: Math.round((40 * 2 ** 20) / (5461 * Math.sqrt(volumeOf(kernels)))), shift: 20 };
}

const HALVE: Converter = { offset: 0, scale: 1, shift: 1 };
const sigmoid = tabulate((x) => 250 / (1 + Math.exp(-x / 40)) - 125, {
  le: { start: -256, indexShift: 3 },
  lo: { start: -32, indexShift: -2 },
});
const localResponse = tabulate((sum) => 2 ** 14 / (1 + sum / 2 ** 15) ** 0.75, {
  le: { start: 0, indexShift: 0, exponent: true },
  lo: { start: 0, indexShift: 6 },
});

function normalise(program: Program, input: Cube): Cube {
  const [inputConverter, converter] = [
    { offset: 0, scale: 1, shift: 0 },
    { offset: 0, scale: 1, shift: 14 },
  ];
  return program.normalise(input, { inputConverter, length: 5, table: localResponse, multiply: true, converter });
}

interface Workload {
  readonly needs?: (spec: NvdlaSpec) => boolean;
  /** Gives the outputs. */
  build(program: Program, samples: Samples): Cube[];
}

export const WORKLOADS: Readonly<Record<string, Workload>> = {
  convolution: {
    build(program, samples) {
      const kernels = samples.kernels(3, 2);
      const input = program.load(samples.tensor(7, 5), samples.scattered);
      const window = { stride: { x: 2, y: 1 }, dilation: { x: 1, y: 2 }, padding: 1, padValue: -7 };
      return [program.convolve(input, { kernels, ...window, converter: rescaling(kernels) })];
    },
  },
  image: {
    build(program, samples) {
      const kernels = samples.kernels(3, 3, 3);
      const pixels = { width: 11, height: 6, channels: 3, data: samples.random.bytes(11 * 6 * 3) };
      const image = program.loadImage(pixels, { format: 'Y8___U8V8_N444', xOffset: 3 });
      const inputConverter = { offset: 0, scale: 1, shift: 0, means: [120, 128, 135] };
      return [program.convolve(image, { kernels, padding: 1, inputConverter, converter: rescaling(kernels) })];
    },
  },
  reuse: {
    build(program, samples) {
      const [kernels, others] = [samples.kernels(1, 3), samples.kernels(1, 3)];
      const input = program.load(samples.tensor(5, 8));
      const [upper, lower, converter] = [sliceRows(input, 0, 5), sliceRows(input, 3, 5), rescaling(kernels)];
      return [
        program.convolve(upper, { kernels, converter, keep: { rows: 2, weights: true } }),
        program.convolve(lower, { kernels, converter, reuse: { rows: true, weights: true }, keep: { rows: 5 } }),
        program.convolve(lower, { kernels: others, converter, reuse: { rows: true } }),
      ];
    },
  },
  bias_and_scale: {
    build(program, samples) {
      const { spec, channels } = samples;
      const alu = { algorithm: 'sum', operand: samples.bytes(channels) } as const;
      const bs = spec.bs ? { alu, multiplier: { operand: samples.bytes(channels) }, shift: 7 } : undefined;
      const bn = spec.bn ? { multiplier: { operand: 77, prelu: true }, shift: 8 } : undefined;
      return [
        program.process(program.load(samples.tensor(9, 4)), { bs, bn, converter: HALVE, output: samples.scattered }),
      ];
    },
  },
  element_wise: {
    needs: (spec) => spec.ew,
    build(program, samples) {
      const [input, other] = [
        program.load(samples.tensor(6, 5)),
        program.load(samples.tensor(6, 5), samples.scattered),
      ];
      const alu = { algorithm: 'sum', operand: other, converter: HALVE } as const;
      const table = hasSdpLut(samples.spec) ? sigmoid : undefined;
      const output = program.process(input, { ew: { multiplier: { operand: 3, shift: 3 }, alu, table } });
      program.compare(output, output);
      program.compare(output, input);
      return [output];
    },
  },
  pooling: {
    needs: (spec) => spec.pdp,
    build(program, samples) {
      const input = program.load(samples.tensor(13, 7), samples.scattered);
      return [
        program.pool(input, { method: 'average', kernel: 3, stride: 2, padding: 1, padValue: 9 }),
        program.pool(input, { method: 'min', kernel: 2, stride: 1, strips: { first: 2, middle: 3, last: 4 } }),
      ];
    },
  },
  normalisation: {
    needs: (spec) => spec.cdp,
    build: (program, samples) => [normalise(program, program.load(samples.tensor(6, 5), samples.scattered))],
  },
  network: {
    build(program, samples) {
      const { spec } = samples;
      const first = samples.kernels(3, 3);
      const pool = spec.pdp ? ({ method: 'max', kernel: 2 } as const) : undefined;
      const input = program.load(samples.tensor(6, 6));
      const pooled = program.convolve(input, { kernels: first, padding: 1, converter: rescaling(first), pool });
      const normalised = spec.cdp ? normalise(program, pooled) : pooled;
      const second = samples.kernels(1, 1, pooled.channels);
      const branch = program.convolve(pooled, { kernels: second, converter: rescaling(second) });
      const bs = spec.bs ? ({ alu: { algorithm: 'sum', operand: pooled } } as const) : undefined;
      return [branch, program.process(normalised, { bs, converter: HALVE })];
    },
  },
};

/** A workload's program, and the cubes that it writes. */
export function buildWorkload(spec: NvdlaSpec, name: string): { program: Program; outputs: Cube[] } {
  const samples = new Samples(spec);
  const program = new Program(spec, { readBack: true, noise: samples.random.fork() });
  return { program, outputs: WORKLOADS[name].build(program, samples) };
}

/** Between them they use every engine, stage and memory that the spec has. */
export function* fixedWorkloads(spec: NvdlaSpec): Generator<Trace> {
  for (const [name, { needs }] of Object.entries(WORKLOADS)) {
    if (needs?.(spec) ?? true) yield buildWorkload(spec, name).program.compile(name).trace;
  }
}

/** The short set of workloads that `burin sim` plays when it is given no trace. */

import type { Trace } from '../../../sim/trace/trace.js';
import type { Converter } from '../operations.js';
import { hasSdpLut } from '../parameters.js';
import type { NvdlaSpec } from '../parameters.js';
import { FEATURE_WORKLOADS } from './feature-workloads.js';
import type { Cube } from './layers.js';
import { MOVER_WORKLOADS } from './mover-workloads.js';
import { Program } from './program.js';
import { Samples, rescaling } from './samples.js';
import type { Workload } from './samples.js';
import { sliceRows } from './slices.js';
import { tabulate } from './tables.js';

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
  ...FEATURE_WORKLOADS,
  ...MOVER_WORKLOADS,
};

/** A workload's program, and the cubes that it writes. */
export function buildWorkload(spec: NvdlaSpec, name: string): { program: Program; outputs: Cube[] } {
  const samples = new Samples(spec);
  const program = new Program(spec, { readBack: true, noise: samples.random.fork() });
  return { program, outputs: WORKLOADS[name].build(program, samples) };
}

/** Between them they use every engine, stage, memory, data type and feature that the spec has. */
export function* fixedWorkloads(spec: NvdlaSpec): Generator<Trace> {
  for (const [name, { needs }] of Object.entries(WORKLOADS)) {
    if (needs?.(spec) ?? true) yield buildWorkload(spec, name).program.compile(name).trace;
  }
}

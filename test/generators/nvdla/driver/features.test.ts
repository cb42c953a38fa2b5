import { describe, expect, test } from 'vitest';
import { fromFp16, Program, tabulate, toFp16 } from '../../../../generators/nvdla/driver/index.js';
import { Random } from '../../../../sim/random.js';
import { namedSpec } from '../specs.js';

const features = { int16: true, fp16: true, winograd: true, batches: true, weightCompression: true };
const small = namedSpec('nv_small', { ...features, macChannels: 16, ew: true, lut: true });
const random = new Random(1);
const ARRAYS = { int8: (x) => Int8Array.from(x), int16: (x) => Int16Array.from(x), fp16: toFp16 };

/** Whole numbers up to `most`, so that every precision computes exactly. */
function noise(precision, most, width, height, channels, count = 1) {
  const values = Array.from({ length: width * height * channels * count }, () => random.int(-most, most));
  return { width, height, channels, count, data: ARRAYS[precision](values) };
}
const row = (data) => ({ width: data.length, height: 1, channels: 1, data });
const numbers = ({ data }) => [...(data instanceof Uint16Array ? fromFp16(data) : data)];

function run(spec, write) {
  const program = new Program(spec, { readBack: true });
  const cubes = [write(program)].flat();
  const { read, trace } = program.compile('layers');
  const counter = (name) => trace.commands.findLast(({ kind, register }) => kind === 'poll' && register === name).value;
  return { outputs: cubes.map((cube) => numbers(read(cube))), counter };
}

function byDefinition(input, kernels, { stride, padding, padValue }) {
  const [x, w, { width, height, channels }] = [numbers(input), numbers(kernels), input];
  const sums = [];
  for (let top = -padding; top + kernels.height <= height + padding; top += stride) {
    for (let left = -padding; left + kernels.width <= width + padding; left += stride) {
      for (let k = 0, at = 0; k < kernels.count; k++) {
        let sum = 0;
        for (let r = top; r < top + kernels.height; r++) {
          for (let s = left; s < left + kernels.width; s++) {
            const isInside = r >= 0 && r < height && s >= 0 && s < width;
            for (let c = 0; c < channels; c++)
              sum += w[at++] * (isInside ? x[(r * width + s) * channels + c] : padValue);
          }
        }
        sums.push(sum);
      }
    }
  }
  return sums;
}

describe.each([
  ['a small spec', small],
  ['nv_full', namedSpec('nv_full')],
])('on %s', (_, spec) => {
  describe.each(['int8', 'int16', 'fp16'])('%s', (precision) => {
    const most = precision === 'int16' ? 12 : 1;

    test.each([
      [1, 3, 4],
      [2, 5, 9],
    ])('every way to convolve gives the definition, at stride %i', (stride, side, length) => {
      const inputs = [0, 1].map(() => noise(precision, most, length, length, 32));
      const kernels = noise(precision, most, side, side, 32, spec.macKernels + 1);
      const layer = { kernels, stride, padding: 1, padValue: -1 };
      const { outputs } = run(spec, (program) => {
        const cubes = program.loadBatch(inputs, { batchGap: 1 });
        const ways = [{}, { compress: true }, { winograd: true }, { winograd: true, compress: true }];
        return [
          ...ways.map((way) => program.convolve(cubes[0], { ...layer, ...way })),
          ...program.convolveBatch(cubes, layer),
        ];
      });
      const [first, second] = inputs.map((input) => byDefinition(input, kernels, layer).join());
      expect(outputs.map((output) => output.join())).toEqual([...Array(5).fill(first), second]);
    });
  });
});

test('packed components reach the top of a word, in the order of their channels', () => {
  const identity = Int16Array.from({ length: 16 }, (_, i) => Number(i % 5 === 0));
  const { outputs } = run(small, (program) => {
    const pixels = { width: 1, height: 1, channels: 4, data: Uint16Array.of(1, 2, 511, 1) };
    const image = program.loadImage(pixels, { format: 'B10G10R10A2', xOffset: 1 });
    return program.convolve(image, { kernels: { ...pixels, count: 4, data: identity } });
  });
  expect(outputs).toEqual([[64, 128, 511 * 64, 2 ** 14]]);
});

test('SDP converts between int16 and fp16', () => {
  const { outputs } = run(small, (program) => [
    program.process(program.load(row(toFp16([2.5, -2.5, 40000, NaN]))), { precision: 'int16' }),
    program.process(program.load(row(Int16Array.of(2049, 2051, 32767))), {
      precision: 'fp16',
      converter: { offset: 0, scale: 2, shift: 0 },
    }),
  ]);
  expect(outputs).toEqual([
    [3, -3, 32767, -32768],
    [4096, 4104, 65504],
  ]);
});

test('an fp16 table follows the function that it samples', () => {
  const inputs = [-9, -3.3, -0.4, 0.01, 0.77, 2.1, 30];
  const table = tabulate(Math.tanh, { le: { start: -8, indexShift: -2 }, lo: { start: -1, indexShift: -7 } }, 'fp16');
  const { outputs } = run(small, (program) => program.process(program.load(row(toFp16(inputs))), { ew: { table } }));
  for (const [i, x] of inputs.entries()) expect(outputs[0][i]).toBeCloseTo(Math.tanh(x), 2);
});

test('NaNs are counted before they are cleared, and twice where strips share them', () => {
  const input = row(toFp16([1, Infinity, NaN, 4, 5]));
  const { outputs, counter } = run(small, (program) => [
    program.pool(program.load(input), {
      method: 'min',
      kernel: { x: 2, y: 1 },
      stride: 1,
      strips: { first: 2, middle: 1, last: 2 },
    }),
    program.process(program.load(input), { nanToZero: true }),
  ]);
  expect(outputs).toEqual([
    [1, NaN, NaN, 4],
    [1, 65504, 0, 4, 5],
  ]);
  const counters = [
    'PDP.D_NAN_INPUT_NUM',
    'PDP.D_INF_INPUT_NUM',
    'PDP.D_NAN_OUTPUT_NUM',
    'SDP_RDMA.D_STATUS_NAN_INPUT_NUM',
    'SDP.D_STATUS_NAN_OUTPUT_NUM',
  ];
  expect(counters.map(counter)).toEqual([2, 1, 2, 1, 0]);
});

test('weights that are all zero can be compressed', () => {
  const layer = { kernels: noise('int8', 0, 1, 1, 8, 2), compress: true };
  expect(run(small, (program) => program.convolve(program.load(noise('int8', 9, 1, 1, 8)), layer)).outputs).toEqual([
    [0, 0],
  ]);
});

test.each([
  [{ kernels: noise('int16', 1, 3, 3, 8) }, /int16 kernels cannot take int8 input/],
  [{ winograd: true, padding: 1 }, /multiples of 4, so it cannot be 6 x 6 x 1/],
  [{ winograd: true, kernels: noise('int8', 127, 3, 3, 8) }, /gives kernel 0 a weight of .*does not fit int8/],
  [{ winograd: true, pool: { method: 'max', kernel: 2 } }, /cannot feed PDP/],
  [{ bs: { multiplier: { operand: toFp16([1]) } } }, /BS works in int8, so it cannot take these fp16 operands/],
])('a layer that cannot run is refused, case %#', (layer, message) => {
  const program = new Program(small);
  const input = program.load(noise('int8', 1, 6, 6, 8));
  expect(() => program.convolve(input, { kernels: noise('int8', 1, 3, 3, 8), ...layer })).toThrow(message);
});

test('cubes at uneven distances are no batch', () => {
  const program = new Program(small);
  const [a, b, , d] = program.loadBatch([0, 1, 2, 3].map(() => noise('int8', 1, 2, 2, 8)));
  expect(() => program.convolveBatch([a, b, d], { kernels: noise('int8', 1, 1, 1, 8) })).toThrow(/at even, rising/);
});

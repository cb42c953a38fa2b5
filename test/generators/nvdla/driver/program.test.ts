import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { fixedWorkloads, Program, sliceCube, sliceRows, tabulate } from '../../../../generators/nvdla/driver/index.js';
import { buildWorkload } from '../../../../generators/nvdla/driver/workloads.js';
import { PIXEL_FORMATS } from '../../../../generators/nvdla/registers/index.js';
import { Random } from '../../../../sim/random.js';
import { playTrace, readTrace, writeTrace } from '../../../../sim/trace/index.js';
import { ROOT } from '../../../support/needs.js';
import { deviceFor, namedSpec, SPEC_NAMES } from '../specs.js';

const small = namedSpec('nv_small');
const random = new Random(3);
const values = (count: number, limit = 127) => Int8Array.from({ length: count }, () => random.int(-limit, limit));
const tensor = (width: number, height: number, channels: number, limit?: number) => ({
  ...{ width, height, channels },
  data: values(width * height * channels, limit),
});
const kernelsOf = (count: number, width: number, height: number, channels: number) => ({
  ...{ count, width, height, channels },
  data: values(count * width * height * channels, 1),
});
const at = ({ width, height, channels, data }, x: number, y: number, c: number) =>
  x >= 0 && x < width && y >= 0 && y < height ? data[(y * width + x) * channels + c] : undefined;
const tabulated = ({ width, height, channels }, f) =>
  Int8Array.from({ length: width * height * channels }, (_, i) =>
    Math.max(-128, Math.min(127, f(Math.floor(i / channels) % width, Math.floor(i / channels / width), i % channels))),
  );

function convolved(input, kernels, size, { stride = 1, dilation = 1, padding = 0, padValue = 0 } = {}) {
  return tabulated(size, (x, y, k) => {
    let [sum, i] = [0, k * kernels.width * kernels.height * kernels.channels];
    for (let r = 0; r < kernels.height; r++)
      for (let s = 0; s < kernels.width; s++)
        for (let c = 0; c < kernels.channels; c++) {
          const value = at(input, x * stride + s * dilation - padding, y * stride + r * dilation - padding, c);
          sum += kernels.data[i++] * (value ?? padValue);
        }
    return sum;
  });
}

const writesOf = (trace, register: string) =>
  trace.commands.filter((each) => each.kind === 'write' && each.register === register).map(({ value }) => value);

describe('a convolution equals the plain formula', () => {
  test.each(SPEC_NAMES)('on %s', (name) => {
    const program = new Program(namedSpec(name), { noise: random, junk: random });
    const [input, kernels] = [tensor(8, 6, 70, 3), kernelsOf(37, 3, 2, 70)];
    const window = { stride: 2, dilation: 2, padding: 1, padValue: -2 };
    const output = program.convolve(program.load(input, { lineGap: 2 }), { kernels, ...window });
    expect(output).toMatchObject({ width: 3, height: 3, channels: 37 });
    expect(program.compile(name).read(output).data).toEqual(convolved(input, kernels, output, window));
  });

  test.each(Object.entries(PIXEL_FORMATS).filter(([, { precision }]) => precision === 'int8'))(
    'on %s pixels',
    (format, { planes }) => {
      const program = new Program(namedSpec('nv_large'), { noise: random });
      const channels = planes.flat().length;
      const [pixels, kernels] = [tensor(9, 7, channels, 9), kernelsOf(5, 3, 5, channels)];
      const image = program.loadImage(pixels, { format, xOffset: 7 });
      const outputs = [1, 2, 4].map((lineExtension) => program.convolve(image, { kernels, lineExtension, padding: 1 }));
      const { read } = program.compile(format);
      for (const output of outputs)
        expect(read(output).data).toEqual(convolved(pixels, kernels, output, { padding: 1 }));
    },
  );

  test('in bands that fetch each row and the weights once', () => {
    const program = new Program(small, { junk: random });
    const [input, kernels] = [tensor(5, 9, 8, 9), kernelsOf(8, 1, 3, 8)];
    const [whole, output] = [program.load(input), program.reserve({ width: 5, height: 7, channels: 8 })];
    const both = { rows: true, weights: true };
    program.convolve(sliceRows(whole, 0, 6), {
      kernels,
      keep: { rows: 2, weights: true },
      output: sliceRows(output, 0, 4),
    });
    program.convolve(sliceRows(whole, 4), { kernels, reuse: both, output: sliceRows(output, 4) });
    const { trace, read } = program.compile('bands');
    expect(read(output).data).toEqual(convolved(input, kernels, output));
    expect(writesOf(trace, 'CDMA.D_DATAIN_SIZE_0').map((word) => (word >> 16) + 1)).toEqual([6, 3]);
    expect(trace.commands.filter(({ kind }) => kind === 'load')).toHaveLength(2);
  });
});

test('operands of different widths and shapes share a stream', () => {
  const program = new Program(small);
  const [input, terms, factors] = [tensor(3, 2, 10, 20), values(60, 20), Int16Array.from(values(10, 3))];
  const bs = { alu: { algorithm: 'sum', operand: terms }, multiplier: { operand: factors }, relu: true };
  const output = program.process(program.load(input), { bs });
  const expected = input.data.map((x, i) => Math.max(0, (x + terms[i]) * factors[i % 10]));
  expect(program.compile('operands').read(output).data).toEqual(expected);
});

test.each([
  [450, { kernel: 3, stride: 2, padding: 1 }, 3],
  [129, { kernel: 2, stride: 2, padding: 0 }, 0],
  [34, { kernel: 8, stride: 1, padding: 3 }, 2],
  [2100, { kernel: 2, stride: 16, padding: 0 }, 2],
])('a pooling %i wide is trimmed and split as it needs: %j', (width, { kernel, stride, padding }, splits) => {
  const program = new Program(small);
  const input = tensor(width, 9, 2);
  const output = program.pool(program.load(input), { method: 'max', kernel, stride, padding });
  const { trace, read } = program.compile('pool');
  const taps = Array.from({ length: kernel * kernel }, (_, i) => [
    (i % kernel) - padding,
    Math.floor(i / kernel) - padding,
  ]);
  const most = (x, y, c) => Math.max(...taps.map(([s, r]) => at(input, x * stride + s, y * stride + r, c) ?? -128));
  expect(read(output).data).toEqual(tabulated(output, most));
  expect(writesOf(trace, 'PDP_RDMA.D_OPERATION_MODE_CFG')).toEqual([splits]);
});

test('a tabulated function is looked up', () => {
  const program = new Program(namedSpec('nv_large'));
  const input = tensor(4, 4, 32);
  const table = tabulate(Math.abs, { le: { start: -128, indexShift: 2 }, lo: { start: 0, indexShift: -2 } });
  const output = program.process(program.load(input), { ew: { table } });
  expect(program.compile('table').read(output).data).toEqual(input.data.map(Math.abs));
});

test('layers overlap through both groups, and wait only for a group or for their input', () => {
  const program = new Program(small);
  const input = program.load(tensor(4, 4, 8));
  const [, second] = [0, 1, 2].map(() => program.process(input));
  program.pool(second, { method: 'min', kernel: 2 });
  const events = program
    .compile('queue')
    .trace.commands.flatMap(({ interrupt, register }) => interrupt ?? /(.*RDMA).D_OP_ENABLE/.exec(register)?.[1] ?? []);
  expect(events).toEqual(['SDP_RDMA', 'SDP_RDMA', 'SDP_0', 'SDP_RDMA', 'SDP_1', 'PDP_RDMA', 'SDP_0', 'PDP_0']);
});

test('two layers can fill the channels of one cube', () => {
  const program = new Program(small);
  const [halves, joined] = [[tensor(3, 2, 8), tensor(3, 2, 8)], program.reserve({ width: 3, height: 2, channels: 16 })];
  halves.forEach((half, i) =>
    program.process(program.load(half), { output: sliceCube(joined, { channel: 8 * i, channels: 8 }) }),
  );
  expect(program.compile('join').read(joined).data).toEqual(
    tabulated(joined, (x, y, c) => at(halves[c >> 3], x, y, c % 8)),
  );
});

test.each([
  [(p) => p.load({ ...tensor(2, 2, 2), width: 3 }), 'a tensor of 3 x 2 x 2 needs 12 values, but was given 8'],
  [(p) => p.reserve({ width: 9000, height: 1, channels: 1 }), 'it cannot be 9000 x 1 x 1'],
  [(p) => p.load(tensor(1, 1, 1), { address: 2n ** 32n }), 'outside the 32-bit address space'],
  [(p) => p.loadImage(tensor(2, 2, 3), { format: 'R8' }), 'R8 has 1 channels, not 3'],
  [(p, input) => p.convolve(input, { kernels: kernelsOf(1, 1, 1, 3) }), 'differ in their channels'],
  [(p, input) => p.convolve(input, { kernels: kernelsOf(1, 6, 1, 8) }), 'give no output'],
  [
    (p, input) => p.convolve(input, { kernels: kernelsOf(1, 1, 1, 8), stride: 9 }),
    'CDMA.D_CONV_STRIDE: CONV_X_STRIDE is 8',
  ],
  [
    (p) => p.convolve(p.reserve({ width: 128, height: 128, channels: 8 }), { kernels: kernelsOf(1, 1, 1, 8) }),
    'needs 32 banks for its input and 1',
  ],
  [
    (p, input) => p.process(input, { bs: { multiplier: { operand: values(5) } } }),
    'each channel (8) or each element (200), but BS was given 5',
  ],
  [(p, input) => p.process(input, { pool: { method: 'max', kernel: 2 } }), 'must use all of its 5 x 5 x 8 input'],
  [(p, input) => p.process(input, { output: sliceRows(input, 1) }), 'cannot go into a cube of 5 x 4 x 8'],
  [(p, input) => p.process(input, { ew: { multiplier: { operand: 2 } } }), 'this spec has no EW stage'],
  [
    (p, input) => p.pool(input, { method: 'max', kernel: 1, strips: { first: 1, middle: 2, last: 1 } }),
    'cannot make 5',
  ],
  [(p, input) => sliceCube(input, { x: 3, width: 3 }), 'is not inside 5 x 5 x 8'],
])('a mistake is refused in words: %#', (build, message) => {
  const program = new Program(small);
  const input = program.load(tensor(5, 5, 8));
  expect(() => (build(program, input), program.compile('wrong'))).toThrow(
    expect.objectContaining({ name: 'InputError', message: expect.stringContaining(message) }),
  );
});

test('a layer that is refused leaves the program usable', () => {
  const program = new Program(small);
  const data = tensor(3, 3, 8);
  const input = program.load(data);
  expect(() => program.process(input, { converter: { offset: 0, scale: 2 ** 20, shift: 0 } })).toThrow(
    'CVT_SCALE is 1048576',
  );
  const output = program.process(input);
  expect(program.compile('after').read(output).data).toEqual(data.data);
});

test("the manual's example runs", () => {
  const [, code] = /```ts\n([^]*?)```/.exec(readFileSync(`${ROOT}docs/nvdla-programming.md`, 'utf8'));
  const run = new Function(
    'Program',
    'spec',
    'pixels',
    'weights',
    'biases',
    `${code.replace(/^import.*/gm, '')}; return result;`,
  );
  const result = run(Program, small, random.bytes(28 * 28), values(16 * 25), Int16Array.from(values(16)));
  expect(result).toMatchObject({ width: 14, height: 14, channels: 16 });
  expect(new Set(result.data).size).toBeGreaterThan(30);
});

describe('the fixed workloads', () => {
  const cramped = { bufferBanks: 4, bufferDepth: 64 };
  const specs = [
    ...SPEC_NAMES.map((name) => namedSpec(name)),
    namedSpec('nv_small', cramped),
    namedSpec('nv_large', { ...cramped, macChannels: 128, macKernels: 64 }),
  ];

  test('cover what the spec has', () => {
    const names = (spec) => [...fixedWorkloads(spec)].map(({ name }) => name).join(' ');
    expect(names(namedSpec('nv_large'))).toBe(
      'convolution image reuse bias_and_scale element_wise pooling normalisation network',
    );
    expect(names({ ...small, bs: false, bn: false, pdp: false, cdp: false })).toBe(
      'convolution image reuse bias_and_scale network',
    );
  });

  test.each(specs)('give varied, unsaturated outputs: %#', (spec) => {
    for (const { name } of fixedWorkloads(spec)) {
      const { program, outputs } = buildWorkload(spec, name);
      for (const { data } of outputs.map(program.compile(name).read)) {
        expect(new Set(data).size, name).toBeGreaterThan(30);
        expect(data.filter((x) => x === 127 || x === -128).length / data.length, name).toBeLessThan(0.05);
      }
    }
  });

  test('can be saved, and fail if an input byte changes', () => {
    const [folder, device] = [mkdtempSync(join(tmpdir(), 'burin-nvdla-')), deviceFor(small)];
    for (const trace of fixedWorkloads(small)) {
      const saved = readTrace(writeTrace(trace, folder), device.programming);
      expect(playTrace(saved, device)).toEqual({ pass: true });
      saved.commands.find(({ kind }) => kind === 'load').bytes.fill(0x80, 0, 8);
      expect(playTrace(saved, device), trace.name).toMatchObject({ failure: 'crc' });
    }
    rmSync(folder, { recursive: true });
  });
});

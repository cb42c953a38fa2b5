import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { tabulate } from '../../../../generators/nvdla/driver/index.js';
import { convertAll, round, roundProduct, saturate } from '../../../../generators/nvdla/model/arithmetic.js';
import { convolve } from '../../../../generators/nvdla/model/convolve.js';
import { lookUp } from '../../../../generators/nvdla/model/lookup.js';
import { applyElementwiseStage, applyLinearStage } from '../../../../generators/nvdla/model/point-stages.js';
import { pool } from '../../../../generators/nvdla/model/pool.js';

const [MIN, MAX] = [-(2 ** 31), 2 ** 31 - 1];
const NO_PADDING = { left: 0, right: 0, top: 0, bottom: 0 };
const ONE = { x: 1, y: 1 };

function after(apply, stage, values: number[]) {
  const data = Int32Array.from(values);
  apply(data, stage);
  return [...data];
}

test('halves round away from zero, and a negative shift goes left', () => {
  expect([round(3, 1), round(-3, 1), round(5, 2), round(-1, 2), round(-3, -2), round(MAX, 1023)]).toEqual([
    2, -2, 1, 0, -12, 0,
  ]);
});

test('a product is rounded exactly, even beyond 53 bits', () => {
  const operand = fc.integer({ min: MIN, max: MAX });
  const property = fc.property(operand, operand, fc.integer({ min: 1, max: 70 }), (a, b, shift) => {
    const product = BigInt(a) * BigInt(b);
    const magnitude = ((product < 0n ? -product : product) + (1n << BigInt(shift - 1))) >> BigInt(shift);
    expect(saturate(roundProduct(a, b, shift), 32) + 0).toBe(
      saturate(Number(product < 0n ? -magnitude : magnitude), 32),
    );
  });
  // The first product is one less than a tie, which a double cannot tell from the tie.
  fc.assert(property, { seed: 1, numRuns: 500, examples: [[2 ** 30 + 1, 2 ** 30 - 1, 61]] });
});

test('the output converter counts what it clamps', () => {
  const input = { width: 4, height: 1, channels: 1, data: Int32Array.of(254, 255, -256, -257) };
  const { output, saturated } = convertAll(input, [{ offset: 0, scale: 1, shift: 1 }], 'int8');
  expect([[...output.data], saturated]).toEqual([[127, 127, -128, -128], 2]);
});

test('a sum saturates at 32 bits only after its shift', () => {
  const size = { width: 16, height: 16, channels: 512, data: new Int8Array(2 ** 17).fill(-128) };
  const window = { stride: ONE, dilation: ONE, padding: NO_PADDING, padValue: 0 };
  const results = [0, 1].map((shift) => convolve(size, { ...size, count: 1 }, window, { shift }));
  expect(results.map(({ output, saturated }) => [output.data[0], saturated])).toEqual([
    [MAX, 1],
    [2 ** 30, 0],
  ]);
});

describe('BS and BN', () => {
  const alu = { algorithm: 'sum', operand: [1], shift: 40 };

  test('keep 33 bits of the sum, and shift without a multiplier', () => {
    expect(after(applyLinearStage, { alu, shift: 2 }, [MAX, MIN])).toEqual([2 ** 30, 0]);
  });

  test('pass what PReLU spares unshifted, but saturated', () => {
    const multiplier = { operand: [3], prelu: true };
    expect(after(applyLinearStage, { multiplier, shift: 2 }, [10, -10])).toEqual([10, -8]);
    expect(after(applyLinearStage, { alu, multiplier, shift: 2 }, [5])).toEqual([MAX]);
  });
});

test('EW multiplies before it adds, and converts operands', () => {
  const multiplier = { operand: [5, -5], converter: { offset: 1, scale: 2, shift: 0 }, shift: 1 };
  expect(after(applyElementwiseStage, { multiplier, alu: { algorithm: 'sum', operand: [100] } }, [3, 3])).toEqual([
    112, 82,
  ]);
});

describe('a look-up table', () => {
  const flat = tabulate((x) => -x / 2, { le: { start: 0, indexShift: 1 }, lo: { start: 100, indexShift: 1 } });

  test('rounds the whole in SDP, and only the step in CDP', () => {
    const rising = tabulate((x) => x / 2 - 10, { le: { start: 0, indexShift: 1 }, lo: { start: 999, indexShift: 0 } });
    expect(['SDP', 'CDP'].map((unit) => after((values) => lookUp(values, rising, unit), {}, [1]))).toEqual([
      [-10],
      [-9],
    ]);
  });

  test('counts where inputs fall, with START itself under and the last entry over', () => {
    const counts = lookUp(Int32Array.of(0, 1, 100, 101, 127, 128, 611, 612, 613, 614), flat, 'SDP');
    expect(counts).toEqual({ under: 1, le: 2, hybrid: 2, lo: 2, over: 3 });
  });

  test('saturates its slope, to 32 bits in SDP and 16 in CDP', () => {
    const steep = { ...flat, le: { ...flat.le, over: { scale: 30000, shift: -16 } } };
    expect(['SDP', 'CDP'].map((unit) => after((values) => lookUp(values, steep, unit), {}, [700]))).toEqual([
      [MAX - 64],
      [32767],
    ]);
  });
});

test('an average counts the padding, and keeps its low 8 bits', () => {
  const input = { width: 2, height: 1, channels: 1, data: Int8Array.of(100, 110) };
  const pooling = {
    method: 'average',
    kernel: { x: 2, y: 1 },
    stride: ONE,
    padding: { ...NO_PADDING, left: 1 },
    padValue: 7,
  };
  const averages = (x: number) => [...pool(input, { ...pooling, reciprocals: { x, y: 2 ** 16 } }).data];
  expect([averages(2 ** 15), averages(2 ** 16)]).toEqual([
    [54, 105],
    [107, 210 - 256],
  ]);
});

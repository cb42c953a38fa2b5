import { expect, test } from 'vitest';
import { decodeFloat, encodeFloat, FP16, FP17, FP32, toFp16 } from '../../../../generators/nvdla/floats.js';
import {
  add,
  fromHalf,
  multiply,
  rounded,
  subtract,
  toHalf,
  valueOf,
} from '../../../../generators/nvdla/model/float.js';
import { FloatSums, roundedSum, shiftedProduct } from '../../../../generators/nvdla/model/float-products.js';
import { Random } from '../../../../sim/random.js';

test('every fp16 number survives decoding and encoding, and a half between two goes to the even one', () => {
  const wrong = [];
  for (let bits = 0; bits < 0x7bff; bits++) {
    const [value, next] = [decodeFloat(bits, FP16), decodeFloat(bits + 1, FP16)];
    const results = [value, -value, (value + next) / 2].map((x) => encodeFloat(x, FP16));
    if (results.join() !== [bits, bits + 0x8000, bits + (bits % 2)].join()) wrong.push(bits);
  }
  expect(wrong).toEqual([]);
  expect([...toFp16([1, 2 ** -24, 1e9, -Infinity, NaN])]).toEqual([0x3c00, 1, 0x7bff, 0xfc00, 0x7e00]);
});

test("fp32 steps agree with JavaScript's", () => {
  const random = new Random(1);
  const draw = () => Math.fround((random.fraction() - 0.5) * 2 ** random.int(-20, 20));
  for (let i = 0; i < 2000; i++) {
    const [a, b] = [draw(), draw()];
    const results = [add, subtract, multiply].map((step) => valueOf(step(rounded(a), rounded(b))));
    expect([...results, decodeFloat(encodeFloat(a, FP32), FP32)]).toEqual([a + b, a - b, a * b, a].map(Math.fround));
  }
});

test('no step makes an infinity or a denormal, and zeros and NaNs follow the first operand', () => {
  const [big, small] = [rounded(2 ** 20), rounded(-(2 ** -20))];
  expect(valueOf(multiply(big, big, FP17))).toBe(2047 * 2 ** 21);
  expect(valueOf(multiply(small, rounded(2 ** -11), FP17))).toBe(-0);
  expect(toHalf(fromHalf(0xfc00))).toBe(0xfbff);
  expect([valueOf(subtract(small, small)), valueOf(subtract(big, big))]).toEqual([-0, 0]);
  expect(toHalf(add(fromHalf(0xfc01), fromHalf(0x7e02)))).toBe(0xfc01);
  expect(toHalf(subtract(big, fromHalf(0x7e02)))).toBe(0x7e02);
});

test('a product that is shifted in carry-save form is the floor of the true one, or one less', () => {
  const random = new Random(2);
  const errors = new Set();
  for (let i = 0; i < 5000; i++) {
    const [a, b, sign, shift] = [
      random.int(1, 16376),
      random.int(1, 16376),
      random.pick([-1, 1]),
      4 * random.int(1, 4),
    ];
    errors.add(shiftedProduct(a, b, sign, shift) - Math.floor((sign * a * b) / 2 ** shift));
  }
  expect(errors).toEqual(new Set([0, -1]));
});

test('running sums round halves away from zero, but not what only looks like a half in a double', () => {
  expect(roundedSum(-(2 ** 39), -1, 39)).toBe(-(2 ** 39) - 2);
  expect(roundedSum(2 ** 39, 1 - 2 ** -30, 39)).toBe(2 ** 39);
});

test('a small product vanishes beside a large one in its cycle, and not in another', () => {
  const [features, weights] = [toFp16([2 ** 14, -(2 ** 14), 2 ** -8]), toFp16([2 ** 14, 2 ** 14, 2 ** -8])];
  const sum = (cycles) => valueOf(new FloatSums(cycles, [[1, 1, 1]]).of(features, weights)[0]);
  expect([sum([[0, 1, 2]]), sum([[0, 1], [2]])]).toEqual([0, 2 ** -16]);
});

test("of several NaNs, the earliest cycle's wins, and there the lowest weight's", () => {
  const [features, weights] = [Uint16Array.of(0x7e01, 0, 0, 0), Uint16Array.of(0, 0xfe02, 0x7e03, 0x7e04)];
  const nan = (cycles) => toHalf(new FloatSums(cycles, [[1, 1, 1]]).of(features, weights)[0]);
  expect([nan([[0, 1, 2], [3]]), nan([[0], [1, 2, 3]])]).toEqual([0xfe02, 0x7e01]);
});

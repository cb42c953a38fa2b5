import { expect, test } from 'vitest';
import { Random } from '../../sim/random.js';

const draws = <T>(count: number, draw: (random: Random) => T, random = new Random(1)) =>
  Array.from({ length: count }, () => draw(random));

test('a seed and a stream fix the sequence', () => {
  const sequence = (seed: number, stream?: number) =>
    draws(4, (random) => random.word(), new Random(seed, stream)).join();
  expect(sequence(1)).toBe(sequence(1));
  expect(new Set([sequence(0), sequence(1), sequence(1, 1), sequence(1 + 2 ** 32)]).size).toBe(4);
});

test('int is even over its range, both ends included', () => {
  const values = draws(6000, (random) => random.int(-1, 4));
  for (const face of [-1, 0, 1, 2, 3, 4])
    expect(values.filter((value) => value === face).length).toBeCloseTo(1000, -2.3);
  expect(draws(50, (random) => random.int(0, 2 ** 40)).some((value) => value % 2 === 1 && value > 2 ** 39)).toBe(true);
  expect(() => new Random(1).int(2, 1)).toThrow('No whole number lies from 2 to 1');
});

test('size favours small values and reaches both ends', () => {
  const values = draws(4000, (random) => random.size(1, 64)).sort((a, b) => a - b);
  expect([values[0], values.at(-1)]).toEqual([1, 64]);
  expect(values[2000]).toBeLessThan(10);
});

test('bits fills its width and no more', () => {
  expect(draws(40, (random) => random.bits(70)).reduce((all, bits) => all | bits)).toBe((1n << 70n) - 1n);
});

test('shuffle gives every order', () => {
  expect(new Set(draws(100, (random) => random.shuffle([1, 2, 3]).join(''))).size).toBe(6);
});

/** Plain values of hardware types: drawing them, showing them, and finding where two differ. */

import { type Plain, rangeOf, type Type } from '../../dsl/layout/index.js';
import type { Random } from '../random.js';

const CORNER_CHANCE = 0.2;

/** One integer in five is 0, 1, -1 or an end of its range. */
export function randomValue<T extends Type>(type: T, random: Random): Plain<T> {
  return draw(type, random) as Plain<T>;
}

function draw(type: Type, random: Random): unknown {
  switch (type.kind) {
    case 'bool':
      return random.chance();
    case 'enum':
      return random.pick(Object.keys(type.codes));
    case 'vec':
      return Array.from({ length: type.length }, () => draw(type.element, random));
    case 'struct':
      return Object.fromEntries(Object.entries(type.fields).map(([name, field]) => [name, draw(field, random)]));
    default: {
      const { min, max } = rangeOf(type);
      const corners = [min, max, 0n, 1n, -1n].filter((corner) => corner >= min && corner <= max);
      return random.chance(CORNER_CHANCE) ? random.pick(corners) : min + random.bits(type.width);
    }
  }
}

const isList = (value: unknown): value is ArrayLike<unknown> => Array.isArray(value) || ArrayBuffer.isView(value);
const isObject = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;
const isNumeric = (value: unknown): value is number | bigint => typeof value === 'number' || typeof value === 'bigint';

/** Such as `sums[2].low is 5, expected 6`, or undefined if the two are equal. A number equals its `bigint`. */
export function firstDifference(path: string, actual: unknown, expected: unknown): string | undefined {
  if (isList(actual) && isList(expected)) {
    for (let i = 0; i < Math.min(actual.length, expected.length); i++) {
      const difference = firstDifference(`${path}[${i}]`, actual[i], expected[i]);
      if (difference) return difference;
    }
    return firstDifference(`${path}.length`, actual.length, expected.length);
  }
  if (actual instanceof Map || actual instanceof Set)
    return firstDifference(path, [...actual], Symbol.iterator in Object(expected) ? [...(expected as [])] : expected);
  if (isObject(actual) && isObject(expected)) {
    for (const key of Object.keys({ ...expected, ...actual })) {
      const difference = firstDifference(`${path}.${key}`, actual[key], expected[key]);
      if (difference) return difference;
    }
    return undefined;
  }
  const isEqual =
    isNumeric(actual) && isNumeric(expected) ? actual <= expected && actual >= expected : actual === expected;
  return isEqual ? undefined : `${path} is ${show(actual)}, expected ${show(expected)}`;
}

function show(value: unknown): string {
  return typeof value === 'bigint' && value > 0xffffn ? `0x${value.toString(16)}` : String(value);
}

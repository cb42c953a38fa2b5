import { describe, expect, test } from 'vitest';
import { range, uint } from '../../../../dsl/index.js';
import { Float } from '../../../../generators/parts/index.js';
import { Random, testModule } from '../../../../sim/index.js';
import { reference, SCALE } from './reference.js';
import { Conversions, FORMATS, INTEGERS, OPERATORS, Operators, TINY_FORMATS } from './units.js';

const referenceOf = (options) => reference(new Float(options).format);
const everyValue = (options) => range(2 ** new Float(options).type.width).map(BigInt);
const pairsOf = (values: bigint[]) => values.flatMap((a) => values.map((b) => ({ a, b })));

function edgeValues(options) {
  const { one, sign, infinity } = referenceOf(options);
  const unity = BigInt(new Float(options).bias) * one;
  const fractions = [0n, 1n, one / 2n, one - 1n];
  const sizes = [0n, one, 2n * one, unity - one, unity, infinity - one, infinity].flatMap((exponent) =>
    fractions.map((fraction) => exponent + fraction),
  );
  return sizes.flatMap((size) => [size, sign + size]);
}

/** Plain random pairs rarely cancel, tie or land at the edge of the range, so most are steered there. */
function samplePairs(options, count: number) {
  const random = new Random(1);
  const { fractionBits } = options;
  const { type, bias } = new Float(options);
  const { one, sign } = referenceOf(options);
  const draw = () => {
    const dropped = BigInt(random.chance() ? 0 : random.int(0, fractionBits));
    return (random.bits(type.width) >> dropped) << dropped;
  };
  return range(count).map(() => {
    const [a, b] = [draw(), draw()];
    const exponent = Number((a % sign) / one);
    const near = (wanted: number) => BigInt(wanted + random.int(-fractionBits - 3, fractionBits + 3)) * one + (b % one);
    const choices = [
      b,
      a + BigInt(random.int(-4, 4)),
      near(exponent),
      near(bias - exponent),
      near(3 * bias - exponent),
    ];
    return { a, b: BigInt.asUintN(type.width, random.pick(choices) ^ (b & sign)) };
  });
}

async function expectOperators(options, pairs: { a: bigint; b: bigint }[]) {
  const exact = referenceOf(options);
  const expected = pairs.map(({ a, b }) => ({
    results: OPERATORS.map((name) => exact[name](a, b)),
    isLess: exact.lessThan(a, b),
  }));
  await testModule(new Operators(options), async (bench, dut) => {
    await Promise.all([bench.send(dut.in, pairs), bench.expectItems(dut.out, expected)]);
  });
}

async function expectConversions(options, values: bigint[]) {
  const exact = referenceOf(options);
  const targets = Object.values(FORMATS).map(referenceOf);
  const { width } = new Float(options).type;
  const expected = values.map((bits) => ({
    floats: targets.map((target) => target.from(exact, bits)),
    integers: INTEGERS.map((each) => exact.toInteger(bits, each.width, each.rounding, each.fractionBits)),
    fromIntegers: [BigInt.asIntN(width, bits) << SCALE, bits << (SCALE - 35n)].map((each) =>
      exact.nearest(each, false),
    ),
    flags: [exact.isNan(bits), exact.isInfinite(bits), exact.valueOf(bits) === 0n],
  }));
  await testModule(new Conversions(options), async (bench, dut) => {
    await Promise.all([bench.send(dut.in, values), bench.expectItems(dut.out, expected)]);
  });
}

describe.each(Object.entries(TINY_FORMATS))('%s', (_, options) => {
  test('operates on every pair', () => expectOperators(options, pairsOf(everyValue(options))));
  test('converts every value', () => expectConversions(options, everyValue(options)));
});

describe.each(Object.entries(FORMATS))('%s', (name, options) => {
  test('operates on edge cases and samples', () =>
    expectOperators(options, [...pairsOf(edgeValues(options)), ...samplePairs(options, 6000)]));

  if (name.endsWith('fp16'))
    test('converts every value', () => expectConversions(options, everyValue(options)), 60_000);
  else {
    test('converts edge cases and samples', () =>
      expectConversions(options, [...edgeValues(options), ...samplePairs(options, 4000).map(({ a }) => a)]));
  }
});

test('IEEE fp32 agrees with Math.fround', async () => {
  const options = FORMATS['IEEE fp32'];
  const numberOf = (bits: bigint) => new Float32Array(Uint32Array.of(Number(bits)).buffer)[0];
  const pairs = [...pairsOf(edgeValues(options)), ...samplePairs(options, 6000)];
  await testModule(new Operators(options), async (bench, dut) => {
    const [outputs] = await Promise.all([bench.receive(dut.out, pairs.length), bench.send(dut.in, pairs)]);
    outputs.forEach(({ results, isLess }, i) => {
      const [a, b] = [numberOf(pairs[i].a), numberOf(pairs[i].b)];
      const expected = [a + b, a - b, a * b, Math.min(a, b), Math.max(a, b)].map(Math.fround);
      const agrees = results.every((bits, k) => Object.is(numberOf(bits), expected[k])) && isLess === a < b;
      bench.check(`the results for ${a} and ${b} agree`, agrees);
    });
  });
});

test('refuses a format that cannot be, and an operand of another width', () => {
  expect(() => new Float({ exponentBits: 1, fractionBits: 4, rules: 'ieee' })).toThrow('2 to 30 exponentBits, not 1');
  expect(() => new Float({ exponentBits: 4, fractionBits: 0, rules: 'ieee' })).toThrow('1 or more fractionBits, not 0');
  expect(() => new Float(FORMATS['IEEE fp32']).isNaN(uint(0, 16))).toThrow('16 bits is given to fp32, which has 32');
});

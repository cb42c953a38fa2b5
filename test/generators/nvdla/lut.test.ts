import { describe, expect, test } from 'vitest';
import { UInt } from '../../../dsl/index.js';
import { LUT_INDEX_RANGES } from '../../../generators/nvdla/registers/index.js';
import { cdpLut, Lut, sdpLut } from '../../../generators/nvdla/rtl/lut/index.js';
import { testModule } from '../../../sim/index.js';

const RANGES = {
  ...LUT_INDEX_RANGES,
  'int16 CDP': { LUT_LE_INDEX_SELECT: [-6, 31], LUT_LO_INDEX_SELECT: [-8, 29], LUT_LE_INDEX_OFFSET: [-64, 36] },
};
const IDLE = { setsAddress: false, writesData: false, readsData: false, newAddress: 0, newEntry: 0 };

const clamp = (x, bits) => {
  const top = 1n << BigInt(bits - 1);
  return x >= top ? top - 1n : x < -top ? -top : x;
};
const round = (x, n) => (n <= 0n ? x << -n : x < 0n ? -round(-x, n) : (x + (1n << (n - 1n))) >> n);

/** A position in a table, in units of 2^-40. */
function placeIn(table, isExponent, offset, x) {
  const distance = x - table.start;
  if (distance <= 0n) return { side: 'under' };
  const k = BigInt(distance.toString(2).length - 1);
  const at = isExponent ? ((k - offset - 1n) << 40n) + (distance << (40n - k)) : distance << (40n - table.indexSelect);
  return { at, side: at < 0n ? 'under' : at >> 40n >= table.entries.length - 1 ? 'over' : 'hit' };
}

function lookUp({ le, lo, isExponent, indexOffset, prefersLo }, { rounds, sumBits }, x) {
  const [inLe, inLo] = [placeIn(le, isExponent, indexOffset, x), placeIn(lo, false, 0n, x)];
  const pair = `${inLe.side} ${inLo.side}`;
  const lone = inLe.side === inLo.side ? undefined : inLe.side === 'hit' ? 'leHit' : inLo.side === 'hit' && 'loHit';
  const kind = lone || { 'under under': 'underflow', 'over over': 'overflow' }[pair] || 'hybrid';
  const { under, over, hybrid } = prefersLo;
  const isLo = { leHit: false, loHit: true, underflow: under, overflow: over, hybrid }[kind];
  const [table, { side, at }] = isLo ? [lo, inLo] : [le, inLe];
  if (side === 'hit') {
    const [base, next] = table.entries.slice(Number(at >> 40n));
    const fraction = BigInt.asUintN(40, at);
    const whole = round((base << 40n) + (next - base) * fraction, 40n);
    return { kind, value: rounds === 'whole' ? whole : base + round((next - base) * (fraction >> 24n), 16n) };
  }
  const bias = isExponent && !isLo && indexOffset >= 0n ? 1n << indexOffset : 0n;
  const term = round((x - (side === 'over' ? table.end : table.start + bias)) * table[side].scale, table[side].shift);
  return { kind, value: clamp(table.entries.at(side === 'over' ? -1 : 0) + clamp(term, 32), sumBits) };
}

async function access(bench, mode, action) {
  bench.set(bench.dut.access, { ...IDLE, ...mode, ...action });
  await bench.tick();
  bench.set(bench.dut.access, { ...IDLE, ...mode });
}

async function fill(bench, isLo, draw = () => bench.draw(bench.dut.entry.type)) {
  const entries = Array.from({ length: isLo ? 257 : 65 }, draw);
  await access(bench, { isLo, isWriteMode: true }, { setsAddress: true });
  // One more than the table holds, which must be dropped.
  for (const newEntry of [...entries, 77n, 77n])
    await access(bench, { isLo, isWriteMode: true }, { writesData: true, newEntry });
  return entries;
}

describe.each([
  ['SDP', sdpLut({ int16: false, fp16: false })],
  ['CDP', cdpLut({ int16: false, fp16: false })],
  ['int16 CDP', cdpLut({ int16: true, fp16: true })],
])("%s's look-up table", (unit, arithmetic) => {
  const make = () => new Lut({ arithmetic, lanes: 2, carried: UInt(8) });

  test('gives and counts what the rules say, over the whole range of every setting', async () => {
    const totals = { underflow: 0, overflow: 0, hybrid: 0, leHit: 0, loHit: 0 };
    const counted = { ...totals };
    const body = async (bench, dut) => {
      const { random } = bench;
      const anySize = (bits) => BigInt.asIntN(random.int(1, bits), random.bits(bits));
      const within = (name) => BigInt(random.int(...RANGES[unit][name]));
      const entries = { LE: await fill(bench, false), LO: await fill(bench, true) };
      bench.fork(async () => {
        for (; ; await bench.tick())
          for (const [kind, gain] of Object.entries(bench.get(dut.counts))) counted[kind] += Number(gain);
      });
      for (let round = 0; round < 300; round++) {
        const slope = () => ({ scale: anySize(16), shift: BigInt(random.int(-16, 15)) });
        const [le, lo] = ['LE', 'LO'].map((name) => ({
          start: anySize(arithmetic.inputBits),
          end: anySize(arithmetic.endBits),
          indexSelect: within(`LUT_${name}_INDEX_SELECT`),
          under: slope(),
          over: slope(),
        }));
        const settings = { ...bench.draw(dut.settings.type), le, lo, indexOffset: within('LUT_LE_INDEX_OFFSET') };
        bench.set(dut.settings, settings);
        const tables = { ...settings, le: { ...le, entries: entries.LE }, lo: { ...lo, entries: entries.LO } };
        const near = ({ start }) => clamp(start + anySize(arithmetic.inputBits + 1), arithmetic.inputBits);
        const items = Array.from({ length: 30 }, (_, carried) => ({ values: [near(le), near(lo)], carried }));
        const results = items.map(({ values }) => values.map((x) => lookUp(tables, arithmetic, x)));
        for (const { kind } of results.flat()) totals[kind]++;
        const expected = results.map((lanes, carried) => ({ values: lanes.map(({ value }) => value), carried }));
        await Promise.all([bench.send(dut.in, items), bench.expectItems(dut.out, expected)]);
      }
    };
    await testModule(make(), body, { stall: 25 });
    expect(counted).toEqual(totals);
    expect(Math.min(...Object.values(totals))).toBeGreaterThan(300);
  });

  test('reads back its entries, and 0 before the first write and past the end', async () => {
    const body = async (bench, dut) => {
      const readAll = async (isLo, expected) => {
        await access(bench, { isLo, isWriteMode: false }, { setsAddress: true });
        for (const entry of expected) {
          await access(bench, { isLo, isWriteMode: false }, { readsData: true });
          bench.expect(dut.entry, entry);
        }
        bench.expect(dut.address, expected.length);
      };
      await readAll(true, [0, 0]);
      const [le, lo] = [await fill(bench, false), await fill(bench, true)];
      await readAll(false, [...le, 0]);
      await readAll(true, [...lo, 0]);
    };
    await testModule(make(), body, { stall: 25 });
  });
});

/** To 11 significant bits, halves to even, within fp17's normal range. */
function toFp17(x) {
  const unit = 2 ** (Math.floor(Math.log2(Math.abs(x))) - 10);
  const units = Math.abs(x) / unit;
  const size = (units % 1 === 0.5 ? 2 * Math.round(units / 2) : Math.round(units)) * unit;
  return size >= 2 ** -30 ? Math.sign(x) * Math.min(size, 2047 * 2 ** 21) : x * 0;
}

const floatOf = (exponentBits, fractionBits) => (signed) => {
  const bits = BigInt.asUintN(exponentBits + fractionBits, signed);
  const [exponent, fraction] = [Number(bits >> BigInt(fractionBits)), Number(BigInt.asUintN(fractionBits, bits))];
  const significand = exponent ? 1 + fraction / 2 ** fractionBits : (2 * fraction) / 2 ** fractionBits;
  return (signed < 0n ? -1 : 1) * significand * 2 ** (exponent - 2 ** (exponentBits - 1) + 1);
};
const [readFp16, readFp17, readFp32] = [floatOf(5, 10), floatOf(6, 10), floatOf(8, 23)];
/** An fp32 with the sign set, and a payload of 0x2ab. */
const NAN = BigInt.asIntN(32, 0xff8002abn);
const fp32Bits = (x) => BigInt(new Int32Array(Float32Array.of(x).buffer)[0]);

/** In the one table that every priority prefers, while the other is never hit. */
function lookUpFloat(table, entries, { isExponent, indexOffset }, rounds, x) {
  const entry = (i) => readFp16(entries.at(i));
  const start = readFp32(table.start);
  const distance = Math.fround(x - start);
  const k = Math.floor(Math.log2(distance));
  const at = isExponent ? k - indexOffset - 1 + distance / 2 ** k : distance / 2 ** table.indexSelect;
  const side = distance <= 0 || at < 0 ? 'under' : at >= entries.length - 1 ? 'over' : 'hit';
  const along = (run, slope, base) => toFp17(toFp17(toFp17(Math.fround(run)) * slope) + base);
  if (side === 'over') return along(x - readFp32(table.end), readFp16(table.over.scale), entry(-1));
  const origin = isExponent ? Math.fround(start + 2 ** indexOffset) : start;
  if (side === 'under') return along(x - origin, readFp16(table.under.scale), entry(0));

  const [below, above] = [entry(Math.floor(at)), entry(Math.floor(at) + 1)];
  const cut = (bits) => Math.floor((at % 1) * 2 ** bits) / 2 ** bits;
  if (rounds === 'step') return along(above - below, toFp17(cut(16)), below);
  return toFp17(toFp17(toFp17(1 - cut(35)) * below) + toFp17(toFp17(cut(35)) * above));
}

test.each([
  ['SDP', sdpLut, readFp32, NAN],
  ['CDP', cdpLut, readFp17, -0x155n],
])("%s's look-up table interpolates in floating point, and passes a NaN uncounted", async (_, form, read, nan) => {
  const arithmetic = form({ int16: false, fp16: true });
  const body = async (bench, dut) => {
    const { random } = bench;
    const finite = () => BigInt(random.int(1, 0x7bff) - random.pick([0, 0x8000]));
    const [leEntries, loEntries] = [await fill(bench, false, finite), await fill(bench, true, finite)];
    let [counted, sent] = [0, 0];
    bench.fork(async () => {
      for (; ; await bench.tick()) for (const gain of Object.values(bench.get(dut.counts))) counted += Number(gain);
    });
    bench.set(dut.isFloat, true);
    for (let round = 0; round < 90; round++) {
      const [isLo, isExponent, power] = [round % 3 === 0, round % 3 === 1, random.int(-70, 40)];
      const near = (size) => Math.fround(random.int(-(2 ** 22), 2 ** 24) * 2 ** (size - 24));
      const [start, slope] = [random.pick([0, near(power + 6)]), () => ({ scale: finite(), shift: 3 })];
      const bounds = { start: fp32Bits(start), end: fp32Bits(near(power + 8)) };
      const table = { ...bounds, indexSelect: power, under: slope(), over: slope() };
      const other = { ...table, start: fp32Bits(2 ** 127) };
      const mode = { isExponent, indexOffset: power };
      const tables = isLo ? { le: other, lo: table } : { le: table, lo: other };
      bench.set(dut.settings, { ...mode, ...tables, prefersLo: { under: isLo, over: isLo, hybrid: isLo } });
      await bench.tick();

      const sizeOf = () => power + (isExponent ? random.int(-4, 70) : 10 - random.size(0, 40));
      const inputs = Array.from({ length: 20 }, () => Math.fround(start + near(sizeOf())));
      const items = [...inputs.map(fp32Bits), NAN].map((x) => ({ values: [x], carried: 0 }));
      const [, results] = await Promise.all([bench.send(dut.in, items), bench.receive(dut.out, items.length)]);
      expect(results.pop().values).toEqual([nan]);
      const expected = inputs.map((x) => lookUpFloat(table, isLo ? loEntries : leEntries, mode, arithmetic.rounds, x));
      expect(results.map(({ values }) => read(values[0]) || 0)).toEqual(expected.map((y) => y || 0));
      sent += inputs.length;
    }
    expect(counted).toBe(sent);
  };
  await testModule(new Lut({ arithmetic, lanes: 1, carried: UInt(8) }), body, { stall: 25 });
});

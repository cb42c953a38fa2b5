import {
  Bool,
  Flow,
  input,
  memory,
  mux,
  output,
  pipeline,
  range,
  reg,
  SInt,
  sink,
  source,
  Struct,
  UInt,
  when,
} from 'burin';
import { describe, expect, test } from 'vitest';
import { declaredIn, sample, simulate, verilogOf } from './support.js';

const Byte = UInt(8);
const items = range(80).map((i) => (i * 101) % 256);
const streams = () => ({ in: sink(Byte), out: source(UInt(18)) });

const square = (self: ReturnType<typeof streams>) =>
  pipeline(self.in, (item, pipe) => {
    const next = item.add(1);
    pipe.stage();
    const product = next.mul(item);
    pipe.stage();
    pipe.stage();
    return product.add(item);
  }).to(self.out);

describe.each([0, 30, 75])('with %i%% stalls', (stall) => {
  test('signals are carried to the stages that use them', () =>
    simulate(
      streams,
      square,
      async (bench, dut) => {
        await Promise.all([
          bench.send(dut.in, items),
          bench.expectItems(
            dut.out,
            items.map((item) => (item + 1) * item + item),
          ),
        ]);
        if (stall === 0) expect(bench.cycle).toBe(items.length + 3);
      },
      { stall },
    ));

  test('a word that is read arrives in the next stage, and waits there', () =>
    simulate(
      () => ({ in: sink(Byte), out: source(Struct({ item: Byte, entry: Struct({ a: SInt(5), b: Bool }) })) }),
      (self) => {
        const entries = memory(
          self.out.data.entry.type,
          16,
          range(16).map((i) => ({ a: -i, b: i > 7 })),
        );
        pipeline(self.in, (item, pipe) => {
          const entry = pipe.read(entries, item.bits(3, 0));
          pipe.stage();
          pipe.stage();
          return { item, entry };
        }).to(self.out);
      },
      async (bench, dut) => {
        const expected = items.map((item) => ({ item, entry: { a: 0 - (item % 16), b: item % 16 > 7 } }));
        await Promise.all([bench.send(dut.in, items), bench.expectItems(dut.out, expected)]);
      },
      { stall },
    ));

  test('state is updated once for each item, under fire', () =>
    simulate(
      streams,
      (self) => {
        const total = reg(UInt(18), { reset: 0 });
        pipeline(self.in, (item, pipe) => {
          pipe.stage();
          const next = total.addWrap(item);
          when(pipe.fire, () => total.set(next));
          pipe.stage();
          return next;
        }).to(self.out);
      },
      async (bench, dut) => {
        let total = 0;
        await Promise.all([
          bench.send(dut.in, items),
          bench.expectItems(
            dut.out,
            items.map((item) => (total += item)),
          ),
        ]);
      },
      { stall },
    ));

  test('a pipeline of no stages is a map', () =>
    simulate(
      streams,
      (self) => pipeline(self.in, (item) => item.shl(1)).to(self.out),
      async (bench, dut) => {
        await Promise.all([
          bench.send(dut.in, items),
          bench.expectItems(
            dut.out,
            items.map((item) => 2 * item),
          ),
        ]);
      },
      { stall },
    ));
});

test('a stalled pipeline squeezes out its bubbles, and then holds one item for each stage', () =>
  simulate(streams, square, async (bench, dut) => {
    for (const item of [1, 2, 3]) {
      bench.expect(dut.in.ready, true);
      await bench.send(dut.in, [item]);
      await bench.tick(5);
    }
    bench.expect(dut.in.ready, false);
    const start = bench.cycle;
    await bench.expectItems(dut.out, [3, 8, 15]);
    expect(bench.cycle - start).toBe(3);
  }));

test('in a flow, now() and signals from outside are not delayed, and valid is that of the stage', () =>
  simulate(
    () => ({
      in: input(Flow(Byte)),
      setting: input(Byte),
      out: output(Flow(Struct({ item: Byte, following: Byte, setting: Byte }))),
    }),
    (self) =>
      self.out.set(
        pipeline(self.in, (item, pipe) => {
          const isValid = pipe.valid;
          pipe.stage();
          return { item, following: mux(pipe.now(isValid), pipe.now(item), 0), setting: self.setting };
        }),
      ),
    async (bench, dut) => {
      bench.set(dut.in, { valid: true, data: 5 });
      bench.expect(dut.out.valid, false);
      await bench.tick();
      bench.set(dut.in.data, 6);
      bench.set(dut.setting, 7);
      bench.expect(dut.out, { valid: true, data: { item: 5, following: 6, setting: 7 } });
      bench.set(dut.in.valid, false);
      bench.expect(dut.out.data.following, 0);
      await bench.tick();
      bench.expect(dut.out.valid, false);
    },
  ));

test('only what a later stage uses is registered, named after its source and stage', () => {
  expect(
    declaredIn(verilogOf(sample(streams, square)))
      .filter((name) => /_s\d$/.test(name))
      .sort()
      .join(' '),
  ).toBe('in_data_s1 in_data_s2 in_data_s3 next_s1 product_s2 product_s3 ready_s1 ready_s2 valid_s1 valid_s2 valid_s3');
});

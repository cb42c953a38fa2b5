import {
  arbitrate,
  Bool,
  choose,
  counter,
  delayFlow,
  Flow,
  input,
  join,
  output,
  range,
  sink,
  source,
  stream,
} from 'burin';
import { type Stream, Struct, UInt, Vec } from 'burin';
import { describe, expect, test } from 'vitest';
import { sample, simulate } from './support.js';

// The bench fails any stream whose `valid` or `data` changes before `ready`, and drives noise between items.

const Byte = UInt(8);
const items = range(60).map((i) => (i * 37) % 256);
const chunks = <V>(list: V[], length: number) =>
  range(list.length / length).map((i) => list.slice(i * length, (i + 1) * length));

describe.each([0, 30, 75])('with %i%% stalls', (stall) => {
  /* eslint-disable @typescript-eslint/no-explicit-any -- one table holds streams of many types */
  const through = (
    inType: any,
    outType: any,
    change: (from: Stream<any>) => Stream<any>,
    sent: any[],
    expected: any[],
  ) =>
    simulate(
      () => ({ in: sink(inType), out: source(outType) }),
      (self) => change(self.in).to(self.out),
      async (bench, dut) => {
        await Promise.all([bench.send(dut.in, sent), bench.expectItems(dut.out, expected)]);
        await bench.expectIdle(dut.out);
      },
      { stall },
    );

  test.each<[string, (from: Stream<any>) => Stream<any>, number[], number]>([
    ['map', (from) => from.map((item: any) => item.not()), items.map((item) => 255 - item), 0],
    ['filter', (from) => from.filter((item: any) => item.bit(0)), items.filter((item) => item % 2), 0],
    ['buffer', (from) => from.buffer(), items, 1],
    ['skid', (from) => from.skid(), items, 0],
    ['a chain', (from) => from.skid().buffer().buffer().skid(), items, 2],
    [
      'fork and join',
      (from) =>
        join({ ...from.fork(2).map((each, i) => (i ? each.buffer() : each.skid().buffer())) } as any).map((both: any) =>
          both[0].and(both[1]),
        ),
      items,
      1,
    ],
  ])('%s keeps the order, and without stalls the full rate', async (_, change, expected, latency) => {
    const { cycles } = await through(Byte, Byte, change, items, expected);
    const idle = (await through(Byte, Byte, (from) => from, items, items)).cycles;
    if (stall === 0) expect(cycles - idle).toBe(latency);
  });

  test.each([
    [1, 3],
    [6, 2],
    [2, 2],
    [4, 1],
  ])('resize from %i elements to %i', (from, to) =>
    through(Vec(Byte, from), Vec(Byte, to), (each) => each.resize(to), chunks(items, from), chunks(items, to)),
  );

  test('through() passes a module, and stream() is driven later', () =>
    through(
      Byte,
      Byte,
      (from) => {
        const later = stream(Byte);
        const result = later.through(
          sample(
            () => ({ in: sink(Byte), out: source(Byte) }),
            (self) => self.in.buffer().to(self.out),
          ),
        );
        from.to(later);
        return result;
      },
      items,
      items,
    ));

  test('fork gives every item to each branch, and route to one', () =>
    simulate(
      () => ({ in: sink(Byte), all: source(Byte), some: range(3).map(() => source(Byte)) }),
      (self) => {
        const [whole, routed] = self.in.fork(2);
        whole.to(self.all);
        routed.route(routed.data.bits(1, 0).min(2), 3).forEach((branch, i) => branch.to(self.some[i]));
      },
      async (bench, dut) => {
        const routed = dut.some.map((port, i) =>
          bench.expectItems(
            port,
            items.filter((item) => Math.min(item % 4, 2) === i),
          ),
        );
        await Promise.all([bench.send(dut.in, items), bench.expectItems(dut.all, items), ...routed]);
      },
      { stall },
    ));

  test('join pairs items, and choose takes turns as its index says', () =>
    simulate(
      () => ({ ins: range(3).map(() => sink(Byte)), tags: sink(Bool), out: source(Struct({ item: Byte, tag: Bool })) }),
      ({ ins, tags, out }) =>
        join({ item: choose(counter({ last: 2, step: out.fire }).value, ins), tag: tags }).to(out),
      async (bench, { ins, tags, out }) => {
        await Promise.all([
          ...ins.map((port, lane) =>
            bench.send(
              port,
              items.filter((_, i) => i % 3 === lane),
            ),
          ),
          bench.send(
            tags,
            items.map((item) => item > 99),
          ),
          bench.expectItems(
            out,
            items.map((item) => ({ item, tag: item > 99 })),
          ),
        ]);
      },
      { stall },
    ));

  const arbitrated = async (count: number, options: Parameters<typeof arbitrate<typeof Byte>>[1]) => {
    let order: number[] = [];
    await simulate(
      () => ({ ins: range(count).map(() => sink(Byte)), out: source(Struct({ index: UInt(2), item: Byte })) }),
      ({ ins, out }) => arbitrate(ins, options).to(out),
      async (bench, { ins, out }) => {
        const [received] = await Promise.all([
          bench.receive(out, 8 * count),
          ...ins.map((port) => bench.send(port, range(8))),
        ]);
        order = received.map(({ index }) => Number(index));
        for (const lane of range(count))
          expect(received.filter((_, i) => order[i] === lane).map(({ item }) => Number(item))).toEqual(range(8));
      },
      { stall },
    );
    return order.join('');
  };

  test('arbitrate loses nothing, keeps packets whole, and follows its policy', async () => {
    const inTurn = await arbitrated(3, {});
    const byPriority = await arbitrated(3, { policy: 'priority' });
    expect(await arbitrated(1, {})).toBe('00000000');
    expect(await arbitrated(3, { isLast: (item) => item.bits(1, 0).allSet() })).toMatch(/^(0000|1111|2222){6}$/);
    if (stall === 0) expect([inTurn, byPriority]).toEqual(['012'.repeat(8), '000000001111111122222222']);
  });
});

test('onlyWhen holds items back, and a flow takes them at once and can be delayed', () =>
  simulate(
    () => ({ in: sink(Byte), isOpen: input(Bool), out: output(Flow(Byte)) }),
    (self) => self.out.set(delayFlow(self.in.onlyWhen(self.isOpen).toFlow(), 2)),
    async (bench, dut) => {
      const sending = bench.send(dut.in, [42]);
      await bench.tick(5);
      bench.expect(dut.out.valid, false);
      bench.set(dut.isOpen, true);
      await sending;
      bench.expect(dut.out.valid, false);
      await bench.tick();
      bench.expect(dut.out, { valid: true, data: 42 });
      await bench.tick();
      bench.expect(dut.out.valid, false);
    },
  ));

test("skid() keeps the consumer's ready from the producer, and buffer() the producer's valid from the consumer", () =>
  simulate(
    () => ({ in: sink(Byte), out: source(Byte) }),
    (self) => self.in.skid().buffer().to(self.out),
    async (bench, dut) => {
      bench.set(dut.in.valid, true);
      bench.expect(dut.out.valid, false);
      await bench.tick(2);
      bench.set(dut.out.ready, true);
      bench.expect(dut.in.ready, false);
    },
  ));

import {
  acrossClocks,
  BlackBox,
  Bool,
  clockInput,
  connect,
  counter,
  currentDomain,
  delay,
  elaborate,
  input,
  latch,
} from 'burin';
import { Module, output, pinsOf, reg, type ResetStyle, sink, source, Struct, testModule, UInt, uint, Vec } from 'burin';
import { describe, expect, test } from 'vitest';
import { filesOf, sample, simulate, verilogOf } from './support.js';

class Ticks extends Module {
  count = output(UInt(8));
  build() {
    this.count.set(counter({ last: 255, step: true }).value);
  }
}

describe('clocks and resets', () => {
  test.each<[ResetStyle, string]>([
    ['asyncLow', 'rst_n'],
    ['asyncHigh', 'rst'],
    ['syncLow', 'rst_n'],
    ['syncHigh', 'rst'],
  ])('%s reaches the modules inside', async (resetStyle, pin) => {
    const top = sample(
      () => ({ clock: clockInput({ clock: 'clk', resetStyle }), count: output(UInt(8)) }),
      ({ count }) => count.set(new Ticks().count),
    );
    expect(elaborate(top).clocks).toEqual([{ clock: 'clk', reset: `clock_${pin}`, resetStyle }]);
    await testModule(top, async (bench, { count }) => {
      await bench.tick(3);
      bench.setReset(true);
      bench.expect(count, resetStyle.startsWith('async') ? 0 : 3);
      await bench.tick();
      bench.expect(count, 0);
    });
  });

  test('a module that insists on the other polarity gets the reset inverted', () => {
    class HighTicks extends Ticks {
      clock = clockInput({ reset: 'rst', resetStyle: 'asyncHigh' });
    }
    return simulate(
      () => ({ count: output(UInt(8)) }),
      ({ count }) => count.set(new HighTicks().count),
      async (bench, { count }) => {
        await bench.tick(3);
        bench.expect(count, 3);
      },
      { stall: 1 },
    );
  });

  test('a module has only the clock and reset pins that it uses', () => {
    const pinsFor = (build: (a: Bool) => Bool) =>
      elaborate(
        sample(
          () => ({ a: input(Bool), b: output(Bool) }),
          ({ a, b }) => b.set(build(a)),
        ),
      ).ports.map(({ name }) => name);
    expect(pinsFor((a) => a)).toEqual(['a', 'b']);
    expect(pinsFor((a) => delay(a))).toEqual(['clk', 'a', 'b']);
    expect(pinsFor((a) => delay(a, { reset: true }))).toEqual(['clk', 'rst_n', 'a', 'b']);
  });

  test('a second domain runs at its own rate', () =>
    simulate(
      () => ({ near: clockInput(), far: clockInput(), counts: [output(UInt(8)), output(UInt(8))], seen: output(Bool) }),
      ({ far, counts, seen }) => {
        counts[0].set(new Ticks().count);
        counts[1].set(far.run(() => new Ticks()).count);
        seen.set(delay(acrossClocks(counts[1].bit(5)), { cycles: 2, reset: false }));
      },
      async (bench, { counts, seen }) => {
        await bench.tick(20);
        bench.expect(counts[0], 20);
        expect(Math.abs(Number(bench.get(counts[1])) - 40)).toBeLessThanOrEqual(1);
        bench.expect(seen, true);
      },
      { clockRatio: 2 },
    ));

  test('a domain can have a gated clock, or a reset of its own', () =>
    simulate(
      () => ({ go: input(Bool), gated: output(UInt(8)), cleared: output(UInt(8)) }),
      ({ go, gated, cleared }) => {
        const domain = currentDomain();
        const clock = domain.clock.and(latch(go, domain.clock.not()));
        gated.set(domain.with({ clock }).run(() => new Ticks()).count);
        cleared.set(domain.with({ reset: go, resetStyle: 'syncHigh' }).run(() => new Ticks()).count);
      },
      async (bench, { go, gated, cleared }) => {
        await bench.tick(2);
        bench.set(go, true);
        await bench.tick(3);
        bench.set(go, false);
        await bench.tick(4);
        bench.expect(gated, 3);
        bench.expect(cleared, 4);
      },
    ));
});

describe('fields and ports', () => {
  class Holder extends Module {
    total = output(UInt(9));
    ticks = [new Ticks(), new Ticks()];
    held = reg(UInt(9), { reset: 7 });
    build() {
      this.held.set(this.ticks[0].count.add(this.ticks[1].count));
      this.total.set(this.held);
    }
  }

  test('registers and instances can be fields, also of a module inside another', () =>
    simulate(
      () => ({ total: output(UInt(9)) }),
      ({ total }) => total.set(new Holder().total),
      async (bench, { total }) => {
        bench.expect(total, 7);
        await bench.tick(4);
        bench.expect(total, 6);
      },
    ));

  test('they are named after their fields', () => {
    expect(verilogOf(new Holder())).toMatch(/held <= .*ticks_0_count.*ticks_1_count/);
  });

  test('connect() sends each signal its own way', () => {
    const bus = () => ({ requests: sink(UInt(4)), replies: source(Vec(UInt(4), 2)) });
    class Echo extends Module {
      bus = bus();
      build() {
        this.bus.requests
          .map((request) => [request, request.not()])
          .buffer()
          .to(this.bus.replies);
      }
    }
    return simulate(
      bus,
      ({ requests, replies }) => connect({ requests, replies }, new Echo().bus),
      async (bench, { requests, replies }) => {
        await Promise.all([
          bench.send(requests, [1, 2]),
          bench.expectItems(replies, [
            [1, 14],
            [2, 13],
          ]),
        ]);
      },
      { stall: 50 },
    );
  });

  test('a struct has a pin for each field, and a vector one pin', () => {
    const top = sample(
      () => ({ packet: input(Struct({ isLast: Bool, lanes: Vec(UInt(4), 3) })) }),
      () => {},
    );
    expect(elaborate(top).ports.map(({ name, width }) => `${name}:${width}`)).toEqual([
      'packet_is_last:1',
      'packet_lanes:12',
    ]);
    expect(pinsOf(top.packet.lanes.at(2)).ranges).toMatchObject([{ pin: { name: 'packet_lanes' }, lsb: 8, width: 4 }]);
  });

  test('a black box is instanced with its parameters, and not printed', () => {
    class Pll extends BlackBox {
      locked = output(Bool);
      override moduleName = () => 'PLL_X2';
      override verilogParameters = () => ({ RATIO: 2, MODE: 'fast', KEY: 1n << 40n });
    }
    const files = filesOf(
      sample(
        () => ({ locked: output(Bool) }),
        ({ locked }) => locked.set(new Pll().named('pll').locked),
      ),
    );
    expect(files.map(({ path }) => path)).toEqual(['sample.v']);
    expect(files[0].text).toContain(`PLL_X2 #(.RATIO(2), .MODE("fast"), .KEY(41'h10000000000)) pll (`);
  });
});

describe('sharing of Verilog modules', () => {
  /** The files for these instances, each of which gives a number, and the numbers as simulated. */
  async function share(make: () => { value: UInt }[], count: number) {
    const top = sample(
      () => ({ values: output(Vec(UInt(8), count)) }),
      ({ values }) => values.set(make().map(({ value }) => value)),
    );
    let values: number[] = [];
    await testModule(top, async (bench, dut) => void (values = bench.get(dut.values).map(Number)));
    return {
      values,
      modules: filesOf(top)
        .map(({ path }) => path.replace(/(_[0-9a-f]{6})?\.v$/, (end) => (end.length > 2 ? '_#' : '')))
        .slice(0, -1),
    };
  }

  abstract class Giver<Params = void> extends Module<Params> {
    value = output(UInt(8));
  }

  test('equal instances are built once, and variants are named by what differs', async () => {
    let builds = 0;
    class Fixed extends Giver<{ level: number; isDoubled: boolean; shape: number[] }> {
      build() {
        builds++;
        this.value.set(this.params.level * (this.params.isDoubled ? 2 : 1));
      }
    }
    const make = () =>
      [
        [3, false],
        [3, false],
        [3, true],
        [4, false],
      ].map(([level, isDoubled]) => new Fixed({ level, isDoubled, shape: [1] } as never));
    expect(await share(make, 4)).toEqual({
      values: [3, 3, 6, 4],
      modules: ['fixed_level3', 'fixed_level3_is_doubled', 'fixed_level4'],
    });
    expect(builds).toBe(3);
  });

  test('parameters that change nothing give one module', async () => {
    class Deaf extends Giver<number> {
      build() {
        this.value.set(1);
      }
    }
    expect((await share(() => [new Deaf(1), new Deaf(2)], 2)).modules).toEqual(['deaf']);
  });

  test('constant signals and functions tell instances apart', async () => {
    class Given extends Giver<{ level: UInt | (() => number) }> {
      build() {
        const { level } = this.params;
        this.value.set(typeof level === 'function' ? level() : level);
      }
    }
    const levels = [uint(5, 8), uint(6, 8), ...[7, 8].map((level) => () => level)];
    expect(await share(() => levels.map((level) => new Given({ level })), 4)).toEqual({
      values: [5, 6, 7, 8],
      modules: Array(4).fill('given_#'),
    });
  });

  test('so does private state, from a constructor or a method', async () => {
    class Constructed extends Giver {
      readonly #level;
      constructor(level: number) {
        super();
        this.#level = level;
      }
      build() {
        this.value.set(this.#level);
      }
    }
    class Tuned extends Giver {
      #level = 0;
      tuned(level: number) {
        this.#level = level;
        return this;
      }
      build() {
        this.value.set(this.#level);
      }
    }
    const make = () => [
      new Constructed(1),
      new Constructed(2),
      new Constructed(1),
      new Tuned().tuned(3),
      new Tuned().tuned(4),
    ];
    expect(await share(make, 5)).toEqual({
      values: [1, 2, 1, 3, 4],
      modules: ['constructed_#', 'constructed_#', 'tuned_#', 'tuned_#'],
    });
  });

  test('and a parameter object that a loop changes', async () => {
    class Fixed extends Giver<{ level: number }> {
      build() {
        this.value.set(this.params.level);
      }
    }
    const params = { level: 0 };
    expect((await share(() => [1, 2].map((level) => new Fixed(Object.assign(params, { level }))), 2)).values).toEqual([
      1, 2,
    ]);
  });
});

import {
  assert,
  Bool,
  bundle,
  cover,
  Enum,
  input,
  memory,
  output,
  reg,
  SInt,
  stateMachine,
  Struct,
  switchOn,
  UInt,
} from 'burin';
import { uint, Vec, when, wire, concat, delay, mux, sink, source, elaborate } from 'burin';
import { describe, expect, test } from 'vitest';
import { sample, simulate, verilogOf } from './support.js';

describe('conditions', () => {
  test('the first true arm runs, and the last set wins', () =>
    simulate(
      () => ({ code: input(UInt(3)), result: output(UInt(3)) }),
      ({ code, result }) => {
        when(code.bit(0), () => result.set(1))
          .elseWhen(code.bit(1), () => result.set(2))
          .otherwise(() => result.set(3));
        when(code.bit(2), () => when(code.bit(1), () => result.set(4)));
      },
      async (bench, { code, result }) => {
        const results = [0, 1, 2, 3, 4, 5, 6, 7].map((value) => (bench.set(code, value), Number(bench.get(result))));
        expect(results).toEqual([3, 1, 2, 1, 3, 1, 4, 4]);
      },
    ));

  test('a switch with every member needs no last resort, and may have an idle one', () =>
    simulate(
      () => ({ mode: input(Enum({ slow: 1, fast: 2, off: 4 })), rates: output(Vec(UInt(4), 2)) }),
      ({ mode, rates }) => {
        const cases = (rate: UInt) =>
          switchOn(mode)
            .is(['slow', 'off'], () => rate.set(1))
            .is('fast', () => rate.set(9));
        cases(rates.at(0));
        cases(rates.at(1)).otherwise(() => {});
      },
      async (bench, { mode, rates }) => {
        for (const [member, rate] of [
          ['slow', 1],
          ['fast', 9],
          ['off', 1],
        ] as const) {
          bench.set(mode, member);
          bench.expect(rates, [rate, rate]);
        }
      },
    ));

  test('conditions around a declaration do not apply to it', () =>
    simulate(
      () => ({ go: input(Bool), seen: output(UInt(4)) }),
      ({ go, seen }) => {
        seen.set(0);
        when(go, () => {
          const ticks = reg(UInt(4), { reset: 0 });
          ticks.set(ticks.addWrap(1));
          seen.set(ticks);
        });
      },
      async (bench, { go, seen }) => {
        await bench.tick(5);
        bench.set(go, true);
        bench.expect(seen, 5);
      },
    ));

  test('a state machine starts in its first state, and stays until it is told to go', () =>
    simulate(
      () => ({ go: input(Bool), now: output(Enum(['idle', 'busy', 'done'])), isDone: output(Bool) }),
      ({ go, now, isDone }) => {
        const state = stateMachine({
          idle: (goto) => void when(go, () => goto('busy')),
          busy: (goto) => goto('done'),
          done: (goto) => void when(go.not(), () => goto('idle')),
        });
        now.set(state);
        isDone.set(state.is('done'));
      },
      async (bench, { go, now, isDone }) => {
        for (const [level, state] of [
          [false, 'idle'],
          [true, 'busy'],
          [true, 'done'],
          [true, 'done'],
          [false, 'idle'],
        ] as const) {
          bench.set(go, level);
          await bench.tick();
          bench.expect(now, state);
          bench.expect(isDone, state === 'done');
        }
      },
    ));
});

describe('memories', () => {
  const Word = Struct({ low: UInt(4), high: SInt(4) });

  test('a read gives the old word a cycle later and holds it, and a masked write changes only its part', () =>
    simulate(
      () => ({
        at: input(UInt(3)),
        data: input(Word),
        mask: input(Vec(Bool, 2)),
        reads: input(Bool),
        word: output(Word),
        now: output(Word),
      }),
      ({ at, data, mask, reads, word, now }) => {
        const words = memory(Word, 5, Array(5).fill({ low: 1, high: -1 }));
        words.write({ address: at, data, mask: mask.elements });
        word.set(words.read(at, reads));
        now.set(words.readNow(at));
      },
      async (bench, dut) => {
        bench.set(dut.at, 4);
        bench.set(dut.data, { low: 7, high: -7 });
        bench.set(dut.mask, [false, true]);
        bench.set(dut.reads, true);
        await bench.tick();
        bench.expect(dut.word, { low: 1, high: -1 });
        bench.expect(dut.now, { low: 1, high: -7 });
        bench.set(dut.reads, false);
        await bench.tick();
        bench.expect(dut.word, { low: 1, high: -1 });
        bench.set(dut.reads, true);
        await bench.tick();
        bench.expect(dut.word, { low: 1, high: -7 });
      },
    ));

  test('of two writes the later wins, under its conditions', () =>
    simulate(
      () => ({ go: input(Bool), word: output(UInt(2)) }),
      ({ go, word }) => {
        const words = memory(UInt(2), 1);
        words.write({ address: 0, data: 1 });
        when(go.not(), () => {}).otherwise(() => words.write({ address: 0, data: 2 }));
        word.set(words.readNow(0));
      },
      async (bench, { go, word }) => {
        await bench.tick();
        bench.expect(word, 1);
        bench.set(go, true);
        await bench.tick();
        bench.expect(word, 2);
      },
    ));

  test('the design lists each under the name that the Verilog gives it', () => {
    const top = sample(
      () => ({ at: input(UInt(1)), words: output(Vec(Bool, 2)) }),
      ({ at, words }) =>
        words.elements.forEach((word) => {
          const lookUp = memory(Bool, 2, [true, false]);
          word.set(lookUp.read(at));
        }),
    );
    expect(elaborate(top).memories.map(({ path }) => path)).toEqual(['look_up_0', 'look_up_1']);
    expect(verilogOf(top)).toContain('reg [0:0] look_up_1 [0:1];');
  });
});

describe('checks', () => {
  const run = (level: number, go: boolean) =>
    simulate(
      () => ({ level: input(UInt(4)), go: input(Bool) }),
      (self) =>
        when(self.go, () => {
          assert(self.level.lt(10), 'the "level" is under 100%');
          assert(self.level.eq(3).implies(false), 'the level is not 3');
          cover(self.level.eq(9), 'the top level');
        }),
      async (bench, dut) => {
        bench.set(dut.level, level);
        bench.set(dut.go, go);
        await bench.tick(3);
      },
    );

  test('an assertion fails with its text, but only under its conditions', async () => {
    await expect(run(10, true)).rejects.toThrow('assertion failed in sample: the "level" is under 100%');
    await expect(run(3, true)).rejects.toThrow('assertion failed in sample: the level is not 3');
    await expect(run(10, false)).resolves.toMatchObject({ covered: [] });
  });

  test('a cover point reports when it is met', async () => {
    expect((await run(9, true)).covered).toEqual(['sample: the top level']);
    expect((await run(9, false)).covered).toEqual([]);
  });
});

describe('values', () => {
  test('structs and vectors are compared, chosen, sliced and repacked', () =>
    simulate(
      () => ({
        lanes: input(Vec(SInt(4), 4)),
        index: input(UInt(2)),
        result: output(Struct({ lane: SInt(6), isEven: Bool, half: UInt(8) })),
      }),
      ({ lanes, index, result }) => {
        const isEven = lanes.slice(0, 2).eq(lanes.slice(2));
        result.set(
          bundle({
            lane: lanes.at(index),
            isEven,
            half: mux(isEven, [lanes.at(1), lanes.at(0)], lanes.slice(2)).as(UInt(8)),
          }),
        );
      },
      async (bench, { lanes, index, result }) => {
        bench.set(lanes, [1, -2, 3, -4]);
        bench.set(index, 3);
        bench.expect(result, { lane: -4, isEven: false, half: 0xc3 });
        bench.set(lanes, [1, -2, 1, -2]);
        bench.expect(result, { lane: -2, isEven: true, half: 0x1e });
      },
    ));

  test('a factor that wraps is not widened by its product', () =>
    simulate(
      () => ({ a: input(UInt(4)), b: input(SInt(4)), plain: output(UInt(8)), twos: output(SInt(8)) }),
      ({ a, b, plain, twos }) => {
        plain.set(a.addWrap(a).mul(a));
        twos.set(b.addWrap(b).mul(b));
      },
      async (bench, { a, b, plain, twos }) => {
        bench.set(a, 9);
        bench.set(b, 5);
        bench.expect(plain, 18);
        bench.expect(twos, -30);
      },
    ));

  test('signals of no bits work everywhere, and leave no trace', () => {
    const None = UInt(0);
    const top = sample(
      () => ({
        nothing: input(None),
        lanes: input(Vec(Bool, 0)),
        digit: input(UInt(1)),
        in: sink(None),
        out: source(None),
        result: output(UInt(2)),
      }),
      (self) => {
        const empty = memory(None, 4);
        empty.write({ address: self.digit, data: self.nothing });
        self.in.to(self.out);
        self.result.set(concat(self.lanes, delay(wire(None, empty.read(0))), self.digit).add(uint(0, 0)));
      },
    );
    expect(elaborate(top).ports.map(({ name }) => name)).toEqual([
      'digit',
      'in_valid',
      'in_ready',
      'out_valid',
      'out_ready',
      'result',
    ]);
    expect(verilogOf(top)).toContain("assign result = {1'b0, digit};");
    expect(verilogOf(top)).not.toMatch(/reg|-1:0/);
  });
});

import {
  all,
  any,
  Bool,
  bundle,
  counter,
  countTrue,
  delay,
  indexOfFirst,
  indexOfOneHot,
  input,
  oneHot,
  onlyFirst,
  output,
} from 'burin';
import { range, reduceTree, selectOneHot, sint, SInt, Struct, sum, UInt, Vec } from 'burin';
import { expect, test } from 'vitest';
import { simulate } from './support.js';

test.each([1, 2, 5])('the helpers on %i conditions, for every value', (count) => {
  const [Flags, Count] = [Vec(Bool, count), UInt(3)];
  const Result = Struct({
    every: Bool,
    some: Bool,
    trues: Count,
    first: Count,
    only: Flags,
    index: Count,
    decoded: Flags,
    chosen: SInt(4),
    total: Count,
  });
  return simulate(
    () => ({ flags: input(Flags), result: output(Result) }),
    ({ flags: { elements }, result }) => {
      const only = onlyFirst(elements);
      result.set({
        every: all(elements),
        some: any(elements),
        trues: countTrue(elements),
        first: indexOfFirst(elements),
        only,
        index: indexOfOneHot(only),
        decoded: oneHot(indexOfFirst(elements), count),
        chosen: selectOneHot(
          only,
          range(count).map((i) => sint(-1 - i)),
        ),
        total: sum(elements.map((flag) => flag.asUInt())).truncate(3),
      });
    },
    async (bench, dut) => {
      for (const bits of range(2 ** count)) {
        const flags = range(count).map((i) => ((bits >> i) & 1) === 1);
        const [found, trues] = [flags.indexOf(true), flags.filter(Boolean).length];
        const first = found < 0 ? count - 1 : found;
        bench.set(dut.flags, flags);
        bench.expect(dut.result, {
          every: trues === count,
          some: trues > 0,
          trues,
          first,
          only: flags.map((_, i) => i === found),
          index: Math.max(found, 0),
          decoded: flags.map((_, i) => i === first),
          chosen: -1 - found,
          total: trues,
        });
      }
    },
  );
});

test('reduceTree keeps the order, and is as shallow as it can be', () => {
  expect(reduceTree([...'abcde'], (left, right) => `(${left}${right})`)).toBe('(((ab)c)(de))');
});

test('counters nest, up to a constant or a signal', () =>
  simulate(
    () => ({ step: input(Bool), last: input(UInt(3)), counts: output(Vec(UInt(3), 2)), wraps: output(Bool) }),
    ({ step, last, counts, wraps }) => {
      const inner = counter({ last: 2, step });
      const outer = counter({ last, step: inner.wraps });
      counts.set([inner.value, outer.value]);
      wraps.set(outer.wraps);
    },
    async (bench, dut) => {
      bench.set(dut.last, 4);
      for (let cycle = 0, steps = 0; cycle < 80; cycle++) {
        const step = bench.random.chance();
        bench.set(dut.step, step);
        bench.expect(dut.counts, [steps % 3, Math.floor(steps / 3) % 5]);
        bench.expect(dut.wraps, step && steps % 15 === 14);
        steps += Number(step);
        await bench.tick();
      }
    },
  ));

test('a delay counts only enabled cycles, from its reset value', () =>
  simulate(
    () => ({ enable: input(Bool), now: input(UInt(8)), past: output(Vec(UInt(8), 2)) }),
    ({ enable, now, past }) =>
      past.set(bundle([delay(now, { cycles: 0 }), delay(now, { cycles: 3, enable, reset: 99 })])),
    async (bench, dut) => {
      const history = [99, 99, 99];
      for (const now of range(30)) {
        const enable = bench.random.chance();
        bench.set(dut.enable, enable);
        bench.set(dut.now, now);
        bench.expect(dut.past, [now, history.at(-3)!]);
        if (enable) history.push(now);
        await bench.tick();
      }
    },
  ));

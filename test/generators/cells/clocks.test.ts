import { expect, test } from 'vitest';
import {
  AsyncFifo,
  Bool,
  ClockGate,
  clockInput,
  elaborate,
  input,
  Module,
  output,
  synchronize,
  Synchronizer,
  testModule,
  UInt,
} from 'burin';
import type { ResetStyle, SynchronizerName } from 'burin';
import { countGatedCycles } from './gated.js';

test.each([
  ['p_SSYNC2DO_C_PP', 'clk clr_ d q'],
  ['p_SSYNC3DO', 'clk d q'],
  ['p_SSYNC3DO_C_PPP', 'clk clr_ d q'],
  ['p_SSYNC3DO_S_PPP', 'clk set_ d q'],
  ['CKLNQD12', 'CP E TE Q'],
])('%s has the pins %s', (cell, pins) => {
  const design = elaborate(
    cell === 'CKLNQD12' ? new ClockGate() : new Synchronizer({ cell: cell as SynchronizerName }),
  );
  expect([design.name, ...design.ports.map(({ name }) => name)].join(' ')).toBe(`${cell} ${pins}`);
});

class Crossing extends Module<{ resetStyle: ResetStyle }> {
  here = clockInput(this.params);
  in = input(UInt(3));
  out = output(UInt(3));

  build() {
    this.out.set(synchronize(this.in));
  }
}

test.each(['asyncLow', 'syncHigh', 'none'] as const)('synchronize takes three cycles with the reset %s', (resetStyle) =>
  testModule(new Crossing({ resetStyle }), async (bench, dut) => {
    bench.set(dut.in, 6);
    for (const value of [0, 0, 6]) {
      await bench.tick();
      bench.expect(dut.out, value);
    }
  }),
);

test('a gated domain counts only the enabled cycles', () => countGatedCycles('builtin'));

test('an asynchronous FIFO of one item is refused', () => {
  expect(() => elaborate(new AsyncFifo({ type: Bool, depth: 1 }))).toThrow(
    'must be a whole number, 2 or more, but is 1',
  );
});

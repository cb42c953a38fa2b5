import { expect, test } from 'vitest';
import { AsyncFifo, Bool, clockInput, Module, sink, source, testModule } from 'burin';
import { burin } from '../support/cli.js';
import { expectLintClean, LINTERS } from '../support/lint.js';
import { describeWith } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { compileModels } from '../support/standalone.js';
import { failuresOf, specOf } from '../support/units.js';
import { LARGE, ODD, SMALL } from './cell-specs.js';
import { countGatedCycles } from './cells/gated.js';

describeWith(LINTERS, 'cells and parts lint clean', () => {
  test.each([...SMALL, ...LARGE, ...ODD])('%s', async (name) => {
    const { unit, spec } = await specOf(name);
    expectLintClean(unit.hardware(spec, { target: 'generic' }));
  });
});

describeWith(['iverilog'], 'cells and parts pass with four states', () => {
  test.each(SMALL)('%s', async (spec) => expect(await failuresOf(spec, { simulator: 'icarus' })).toEqual([]));
});

describeWith(['iverilog', 'verilator'], 'what depends on the order of events', () => {
  test.each(['verilator', 'icarus'] as const)('a gated domain counts right on %s', (name) => countGatedCycles(name));

  test('the clock gate passes on Verilator', async () => {
    expect(await failuresOf('CKLNQD12', { simulator: 'verilator', stall: 10 })).toEqual([]);
  });

  test.each(['verilator', 'icarus'])(
    'the asynchronous FIFO passes on %s with either clock faster',
    async (simulator) => {
      for (const clockRatio of [0.37, 2.3])
        expect(await failuresOf('async_fifo_small depth=17', { simulator, clockRatio, stall: 20 })).toEqual([]);
    },
  );
});

describeWith(LINTERS, 'with synchronous resets', () => {
  class Crossing extends Module {
    from = clockInput({ resetStyle: 'syncLow' });
    to = clockInput({ resetStyle: 'syncHigh' });
    in = sink(Bool);
    out = source(Bool);

    build() {
      const fifo = new AsyncFifo({ type: Bool, depth: 2 });
      fifo.readClock.set(this.to);
      this.in.through(fifo).to(this.out);
    }
  }

  test('the asynchronous FIFO takes no reset for an asynchronous one, and works', async () => {
    expectLintClean(new Crossing());
    const items = [true, false, false, true, true];
    await testModule(
      new Crossing(),
      async (bench, dut) => {
        await Promise.all([bench.send(dut.in, items), bench.expectItems(dut.out, items)]);
        await bench.expectIdle(dut.out);
      },
      { simulator: 'icarus', clockRatio: 0.3 },
    );
  });
});

test.each(LARGE)('%s passes', async (spec) => expect(await failuresOf(spec, { stall: 30 })).toEqual([]));

test('each unit generates a model that compiles alone', () => {
  const folder = scratch();
  const specs = SMALL.filter((name) => !/^RAMDP|^p_.*_PP|_large$/.test(name));
  for (const spec of specs) expect(burin(folder, 'gen', '--spec', spec).status).toBe(0);
  compileModels(folder, ...specs.map((spec) => `out/${spec}/model`));
});

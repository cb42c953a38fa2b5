import { type SimulatorName, testModule } from 'burin';
import { expect, test } from 'vitest';
import { Accumulator, Buffer, Packet, Rotator, Swap, TwoClocks } from './modules.js';

/** What the test bench must do on every simulator. */
export function portableTests(simulator: SimulatorName) {
  test('sets and gets typed values, whole or in part, on a module without a clock', () =>
    testModule(
      new Swap(),
      async (bench, dut) => {
        bench.set(dut.in, { kind: 'end', lanes: [-16, 0, 15], tag: 1n << 69n });
        bench.set(dut.in.lanes.at(1), -3);
        expect(bench.get(dut.out)).toEqual({ kind: 'end', lanes: [15n, -3n, -16n], tag: 1n << 69n });
        await bench.tick();
        expect(bench.get(dut.out.lanes.at(2))).toBe(-16n);
      },
      { simulator },
    ));

  test('streams items under stalls', () =>
    testModule(
      new Buffer({}),
      async (bench, dut) => {
        const packets = Array.from({ length: 50 }, () => bench.draw(Packet));
        const [, received] = await Promise.all([bench.send(dut.in, packets), bench.receive(dut.out, 50)]);
        expect(received).toEqual(packets);
        expect(bench.cycle).toBeGreaterThan(80);
        await bench.expectIdle(dut.out);
      },
      { simulator, stall: 40 },
    ));

  test.each([0.4, 2.5])('runs a second clock at %f times the rate of the first', async (clockRatio) => {
    await testModule(
      new TwoClocks(),
      async (bench, dut) => {
        await bench.tick(100);
        bench.expect(dut.counts[0], 100);
        const count = Number(bench.get(dut.counts[1]));
        expect(Math.abs(count - 100 * clockRatio)).toBeLessThanOrEqual(1);
        await bench.tick(30, dut.clocks[1]);
        bench.expect(dut.counts[1], count + 30);
        await Promise.all([bench.send(dut.in, [1, 2, 3]), bench.expectItems(dut.out, [1, 2, 3])]);
        bench.expect(dut.counts[1], count + 34);
      },
      { simulator, clockRatio },
    );
  });

  test('reports cover points, and fails on an assertion', async () => {
    const run = (sample: number) =>
      testModule(
        new Accumulator(),
        async (bench, dut) => {
          await bench.send(dut.samples, [1, 2, sample]);
          await bench.tick();
        },
        { simulator },
      );
    expect((await run(4)).covered).toEqual([]);
    expect((await run(-4)).covered).toEqual(['accumulator: a negative total']);
    await expect(run(-128)).rejects.toThrow('cycle 2: assertion failed in accumulator: the sample can be negated');
  });

  test('simulates a black box with a hand-written body', () =>
    testModule(
      new Rotator(),
      async (bench, dut) => {
        bench.set(dut.word, 0xabc);
        for (const [amount, rotated] of [0xabc, 0xbca, 0xcab, 0xabc].entries()) {
          bench.set(dut.amount, 4 * amount);
          await bench.tick();
          bench.expect(dut.rotated, rotated);
        }
      },
      { simulator },
    ));
}

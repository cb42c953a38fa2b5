import { testModule } from 'burin';
import { describe, expect, test } from 'vitest';
import { describeWith } from '../../support/needs.js';
import { Unreset } from './modules.js';
import { portableTests } from './suite.js';

describeWith(['verilator', 'iverilog'], 'the test bench', () => {
  describe('on Verilator', () => portableTests('verilator'));
  describe('on Icarus', () => portableTests('icarus'));

  test('reading an X fails, and names the port', async () => {
    const run = (load: boolean) =>
      testModule(
        new Unreset(),
        async (bench, dut) => {
          bench.set(dut.load, load);
          await bench.tick();
          bench.expect(dut.value, 7);
        },
        { simulator: 'icarus' },
      );
    await run(true);
    await expect(run(false)).rejects.toThrow("cycle 1: X on value: value is 32'hxxxxxxxx");
  });
});

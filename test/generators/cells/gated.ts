import { Bool, counter, gatedDomain, input, Module, output, testModule, UInt, type SimulatorName } from 'burin';

class Gated extends Module {
  enable = input(Bool);
  testEnable = input(Bool);
  count = output(UInt(4));

  build() {
    this.count.set(gatedDomain(this).run(() => counter({ last: 15, step: true }).value));
  }
}

export function countGatedCycles(simulator: SimulatorName) {
  return testModule(
    new Gated(),
    async (bench, dut) => {
      for (const [enable, testEnable, count] of [
        [false, false, 0],
        [true, false, 3],
        [false, false, 3],
        [false, true, 6],
      ] as const) {
        bench.set(dut.enable, enable);
        bench.set(dut.testEnable, testEnable);
        await bench.tick(3);
        bench.expect(dut.count, count);
      }
    },
    { simulator },
  );
}

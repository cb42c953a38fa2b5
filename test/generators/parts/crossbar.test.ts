import { expect, test } from 'vitest';
import { Bool, Crossbar, testModule } from 'burin';

const crossbar = () => new Crossbar({ type: Bool, inputs: 2, outputs: 3 });

test('an output that is blocked holds up no other route', () =>
  testModule(crossbar(), async (bench, dut) => {
    bench.fork(() => bench.send(dut.in[0], [{ destination: 0, item: false }]));
    bench.fork(() => bench.send(dut.in[1], [{ destination: 2, item: true }]));
    await bench.expectItems(dut.out[2], [{ origin: 1, item: true }]);
    bench.check('cycles', bench.cycle, 1);
  }));

test('a destination past the last output is reported', async () => {
  const run = testModule(crossbar(), (bench, dut) => bench.send(dut.in[1], [{ destination: 3, item: true }]));
  await expect(run).rejects.toThrow('input 1 names an output that does not exist');
});

import { test } from 'vitest';
import arbiter from '../../../generators/parts/units/arbiter.js';
import reader from '../../../generators/parts/units/axi-reader.js';
import writer from '../../../generators/parts/units/axi-writer.js';
import fifo from '../../../generators/parts/units/fifo.js';
import { testModule } from '../../../sim/index.js';
import { expectLintClean, LINTERS } from '../../support/lint.js';
import { describeWith } from '../../support/needs.js';
import { AXI_SHAPES, runWorkloads } from './stream-units.js';

const axiCases = AXI_SHAPES.flatMap((spec) => [reader, writer].map((unit) => ({ unit, spec })));
const otherCases = [
  ...[1, 5, 17].map((depth) => ({ unit: fifo, spec: { width: 9, depth } })),
  ...['priority', 'weighted'].flatMap((policy) =>
    [1, 3].map((inputs) => ({ unit: arbiter, spec: { inputs, policy } })),
  ),
];
const hardware = ({ unit, spec }) => unit.hardware(unit.schema.parse(spec), { target: 'generic' });

describeWith(LINTERS, 'FIFOs, arbiters and AXI engines', () => {
  test.each([...otherCases, ...axiCases])('$unit.name lints clean: %#', (each) => expectLintClean(hardware(each)));

  test.each(otherCases)('$unit.name passes under Icarus: %#', ({ unit, spec }) =>
    runWorkloads(unit, spec, { simulator: 'icarus' }),
  );

  test.each(axiCases)('no AXI pin of $unit.name is ever unknown under Icarus: %#', async ({ unit, spec }) => {
    const parsed = unit.schema.parse(spec);
    const body = async (bench, { axi }) => {
      let isDone = false;
      const workload = unit.workloads(parsed).random_runs(bench, unit.createModel(parsed));
      bench.fork(() => workload.then(() => (isDone = true)));
      const outputs = [axi.ar, axi.aw, axi.w].flatMap((channel) => (channel ? [channel.valid, channel.data] : []));
      // Reading an unknown value fails the test.
      for (; !isDone; await bench.tick()) outputs.forEach((port) => bench.get(port));
    };
    await testModule(hardware({ unit, spec }), body, { simulator: 'icarus' });
  });
});

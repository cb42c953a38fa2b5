import { execFileSync } from 'node:child_process';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { describeWith } from '../../support/needs.js';
import { RandomVerilog } from './random-verilog.js';
import { start, writeDesign } from './support.js';

const SEEDS = Number(process.env.BURIN_SEEDS ?? 60);
const CYCLES = 40;

/** Most inputs hold from one cycle to the next, so that a block which sleeps through a change is caught. */
function stimulusFor(design: RandomVerilog) {
  return Array.from({ length: CYCLES }, (_, cycle) => {
    const changing = design.inputs.filter(() => cycle === 0 || design.below(4) === 0);
    const values = Object.fromEntries(changing.map(({ name, width }) => [name, design.value(width)]));
    return { ...values, reset_n: cycle === 0 || design.below(12) ? 1n : 0n };
  });
}

function runIcarus({ text, inputs, outputs }: RandomVerilog, stimulus: Record<string, bigint>[]) {
  const ports = ['clock', 'reset_n', ...[...inputs, ...outputs].map(({ name }) => name)];
  const cycles = stimulus.map((values) => {
    const sets = Object.entries(values).map(([name, value]) => `${name} = 300'h${value.toString(16)};`);
    return `#1 clock = 0; ${sets.join(' ')} #1 $display("${outputs.map(() => '%0h').join(' ')}", ${outputs.map(({ name }) => name)}); clock = 1;`;
  });
  const bench = `module bench; reg clock = 0, reset_n = 1;
    ${inputs.map(({ name, width }) => `reg [${width - 1}:0] ${name};`).join('\n')}
    ${outputs.map(({ name, width }) => `wire [${width - 1}:0] ${name};`).join('\n')}
    top top(${ports}); initial begin ${cycles.join('\n')} end endmodule`;
  const { files } = writeDesign({ 'top.v': text, 'bench.v': bench });
  const program = join(dirname(files[0]), 'bench.vvp');
  execFileSync('iverilog', ['-g2005', '-o', program, ...files], { timeout: 60_000 });
  return execFileSync('vvp', ['-n', program], { encoding: 'utf8', timeout: 60_000 }).trim().split('\n');
}

describeWith(['iverilog'], 'random Verilog', () => {
  test.each(Array.from({ length: SEEDS }, (_, seed) => seed + 1))('seed %i runs as on Icarus', async (seed) => {
    const design = new RandomVerilog(seed);
    const stimulus = stimulusFor(design);
    const expected = runIcarus(design, stimulus);
    const pins = await start(design.text, ['clock']);
    stimulus.forEach((values, cycle) => {
      pins.set(values).tick();
      const wanted = expected[cycle].split(' ');
      const index = design.outputs.findIndex(({ name }, output) => pins.sampled(name).toString(16) !== wanted[output]);
      if (index < 0) return;
      const { name } = design.outputs[index];
      const lines = design.text.split('\n').filter((line) => new RegExp(`\\b${name.slice(2)}( <?=|;)`).test(line));
      expect(pins.sampled(name).toString(16), `${name} in cycle ${cycle}\n${lines.join('\n')}\n`).toBe(wanted[index]);
    });
  });
});

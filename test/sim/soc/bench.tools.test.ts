import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { writeTrace } from '../../../sim/trace/index.js';
import { describeWith, SHARED } from '../../support/needs.js';
import { scratchFolder } from '../support.js';
import { DONE, layer, STATUS } from './scrambler.js';
import { ONE_LAYER, scramblerDesign, soundDesignTests, startBench, trace, TWO_LAYERS } from './suite.js';

// pinbench cannot take a path with spaces.
const scratch = scratchFolder('burin-');

describeWith(['verilator', 'iverilog'], 'the SoC bench', () => {
  describe('on Verilator', () => soundDesignTests('verilator'));
  describe('on Icarus', () => soundDesignTests('icarus'));

  test('finds an X on an output, even beside a low valid', async () => {
    const bench = await startBench('icarus', { fault: ['wdata = storing ?', "wdata = 1'b1 ?"] });
    expect(bench.play(ONE_LAYER)).toMatchObject({
      failure: 'protocol',
      error: "cycle 96: X on nvdla_core2dbb_w_wdata, which is 64'hxxxxxxxxxxxxxxxx",
    });
  });

  test('a seed gives the same stalls on every simulator', async () => {
    const cycles = [];
    for (const simulator of ['builtin', 'verilator', 'icarus'])
      cycles.push((await startBench(simulator, { stall: 30, seed: 3 })).play(TWO_LAYERS).cycles);
    expect(cycles).toEqual([cycles[0], cycles[0], cycles[0]]);
  });
});

describeWith(['verilator', 'shared'], 'beside pinbench', () => {
  test('the bench counts the same cycles and beats', async () => {
    const pinbench = (...args: string[]) =>
      execFileSync(join(SHARED, 'nvdla/pinbench/pinbench'), args, { encoding: 'utf8' });
    writeFileSync(join(scratch, 'files.f'), scramblerDesign({}, scratch).files.join('\n'));
    pinbench('build', join(scratch, 'files.f'), join(scratch, 'bench'));

    const chain = trace(...[0, 3, 17, 200, 1].flatMap((delay) => [...layer({ delay }), DONE]));
    const polled = trace(...layer(), { kind: 'poll', register: STATUS, value: 1 });
    for (const played of [ONE_LAYER, TWO_LAYERS, chain, polled]) {
      const theirs = JSON.parse(pinbench('run', join(scratch, 'bench'), writeTrace(played, scratch)));
      const { cycles, readBeats, writeBeats, longestBurst } = (await startBench('verilator')).play(played);
      expect(theirs).toMatchObject({ pass: true, cycles, readBeats, writeBeats, longestBurst });
    }
  });
});

/** The RTL against NVIDIA's pins, reset values, traces and cycle counts. */

import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { elaborate } from '../../../dsl/index.js';
import { programmingModel } from '../../../generators/nvdla/registers/index.js';
import nvdla from '../../../generators/nvdla/unit.js';
import { readTrace } from '../../../sim/trace/index.js';
import { burin } from '../../support/cli.js';
import { expectLintClean, LINTERS } from '../../support/lint.js';
import { describeWith, SHARED } from '../../support/needs.js';
import { scratch } from '../../support/scratch.js';
import { namedSpec, SPEC_NAMES } from './specs.js';
import { benchFor, play } from './system.js';

const FACTS = `${SHARED}/nvdla`;
const json = (file: string) => JSON.parse(readFileSync(`${FACTS}/${file}`, 'utf8'));
const WITH_TRACES = [...SPEC_NAMES.filter((name) => name !== 'nv_small_256'), 'nv_full'];
const SHORT_CONVOLUTION = `${FACTS}/traces/nvidia/nv_small/dc_1x1x8_1x1x8x1_int8_0`;
/** Uses every multiplier and adder, where the short one's zeros leave some idle. */
const DENSE_CONVOLUTION = `${FACTS}/traces/nvidia/nv_small/dc_13x15x64_5x3x64x16_int8_0`;

/** The traces that NVIDIA's RTL passes, each with the cycles that it takes. */
function applicable(name: string) {
  const baseline = readFileSync(`${FACTS}/baseline/${name}.jsonl`, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const folders = ['nvidia', 'extra'].map((origin) => `${FACTS}/traces/${origin}/${name}`).filter(existsSync);
  return folders.flatMap((folder) =>
    readdirSync(folder).flatMap((trace) => {
      const { pass, cycles } = baseline.find((result) => result.trace === trace);
      return pass ? { trace, path: `${folder}/${trace}`, cycles } : [];
    }),
  );
}

describeWith(['shared'], "in place of NVIDIA's RTL", () => {
  test.each([...SPEC_NAMES, 'nv_full'])('%s has the same pins', (name) => {
    const { ports } = elaborate(nvdla.hardware(namedSpec(name), { target: 'generic' }));
    expect(Object.fromEntries(ports.map(({ name, direction, width }) => [name, { direction, width }]))).toEqual(
      json(`pins/${name}.json`),
    );
  });

  test.each(['nv_small', 'nv_small_256_full', 'nv_large'])('%s reads the same after reset', async (name) => {
    const bench = await benchFor(namedSpec(name), { stall: 1 });
    const expected = Object.entries(json(`reset-values/${name}.json`)).map(
      ([address, word]) => [address, Number(word)] as const,
    );
    expect(expected.map(([address]) => [address, bench.readRegister(Number(address))])).toEqual(expected);
  });

  test.each(WITH_TRACES)('%s passes every applicable trace, in no more cycles', async (name) => {
    const spec = namedSpec(name);
    expect(applicable(name).length).toBeGreaterThan(2);
    for (const { trace, path, cycles } of applicable(name)) {
      expect((await play(spec, readTrace(path, programmingModel(spec)))).cycles, trace).toBeLessThanOrEqual(cycles);
    }
  });

  test('an operator changed by hand in the MAC array fails the simulation', () => {
    const folder = scratch();
    burin(folder, 'gen', '--spec', 'nv_small');
    const sim = () =>
      burin(folder, 'sim', '--spec', 'nv_small', '--rtl', 'out/nv_small/rtl', '--json', DENSE_CONVOLUTION);
    expect(sim().status).toBe(0);
    const cell = `${folder}/out/nv_small/rtl/mac_cell.v`;
    writeFileSync(cell, readFileSync(cell, 'utf8').replace(/ \+(?=\s)/, ' -'));
    expect(sim()).toMatchObject({ status: 1, lines: [{ failure: 'mismatch' }] });
  });
});

describeWith(['shared', 'iverilog'], 'under Icarus', () => {
  test('a convolution passes with no X on any output', async () => {
    const spec = namedSpec('nv_small');
    const bench = await benchFor(spec, {}, 'icarus');
    expect(bench.play(readTrace(SHORT_CONVOLUTION, programmingModel(spec)))).toMatchObject({ pass: true });
  });
});

describeWith(['shared', 'verilator'], 'under pinbench', () => {
  test('nv_small passes every applicable trace, with and without stalls', () => {
    const cwd = scratch({}, 'burin-pinbench-');
    const run = (script: string, ...args: string[]) =>
      spawnSync('node', [`${FACTS}/${script}`, ...args], { cwd, encoding: 'utf8', timeout: 800_000 });
    burin(cwd, 'gen', '--spec', 'nv_small');
    expect(run('pinbench/pinbench', 'build', 'out/nv_small/rtl/files.f', 'bench').status).toBe(0);
    for (const stall of ['0', '30']) {
      const { stdout } = run(
        'pinbench/pinbench',
        'run',
        'bench',
        ...applicable('nv_small').map(({ path }) => path),
        '--stall',
        stall,
      );
      expect(
        stdout
          .trim()
          .split('\n')
          .map((line) => JSON.parse(line).pass),
      ).toEqual(applicable('nv_small').map(() => true));
    }
  });
});

describeWith(LINTERS, 'lint', () => {
  test.each([
    ['nv_small', 'generic'],
    ['nv_small', 'asic'],
    ['nv_large', 'generic'],
  ] as const)('%s is clean on target %s', (name, target) => {
    expectLintClean(nvdla.hardware(namedSpec(name), { target }));
  });
});

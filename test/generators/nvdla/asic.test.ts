import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { buildRtl } from '../../../flows/gen/rtl.js';
import { fixedWorkloads, randomWorkload } from '../../../generators/nvdla/driver/index.js';
import nvdla from '../../../generators/nvdla/unit.js';
import { builtinSimulator } from '../../../sim/builtin/index.js';
import { Random } from '../../../sim/random.js';
import { acceleratorOf, SocBench } from '../../../sim/soc/bench.js';
import { verilogOf, writeRtl } from '../../../sim/testbench/rtl.js';
import { scratch } from '../../support/scratch.js';
import { namedSpec } from './specs.js';
import { play, tensor, traceOf } from './system.js';

const spec = namedSpec('nv_small', { bufferBanks: 4, bufferDepth: 256 });
const resolved = { name: 'nv_small', unit: nvdla, spec };
const { design, modules } = buildRtl(resolved, 'asic');
const accelerator = acceleratorOf(nvdla, spec);
const network = [...fixedWorkloads(spec)].find(({ name }) => name === 'network');

let build;
beforeAll(
  async () =>
    void (build = await builtinSimulator(verilogOf(design, await writeRtl(design, modules)), { waves: true })),
);

function run(trace, conditions = {}, { tieOffs = {}, ...pins } = {}) {
  const allPins = { ...accelerator.pins, tieOffs: { ...accelerator.pins.tieOffs, ...tieOffs }, ...pins };
  const bench = new SocBench(build, { ...accelerator, pins: allPins }, conditions);
  try {
    return bench.play(trace);
  } finally {
    bench.close();
  }
}

test('gates and macros change no result and no cycle count', async () => {
  const random = [1, 2, 3, 4, 5, 6].map((seed) => randomWorkload(spec, new Random(seed), 'network'));
  for (const trace of [...fixedWorkloads(spec), ...random]) {
    expect(run(trace), trace.name).toMatchObject({ pass: true, cycles: (await play(spec, trace)).cycles });
  }
  random.forEach((trace, seed) => expect(run(trace, { stall: 30, seed }).error).toBeUndefined());
});

describe('clock gates', () => {
  /** The share of the core's clock edges that each gate lets through while only SDP has work. */
  function sharesWith(tieOffs) {
    const wave = `${scratch()}/run.vcd`;
    const copy = traceOf(spec, (program) => program.process(program.load(tensor(8, 8, 8))));
    const { simulatedCycles } = run(copy, { wave }, { tieOffs });
    const [header, changes] = readFileSync(wave, 'utf8').split('$enddefinitions');
    const lines = changes.split('\n');
    const scopes = [];
    const shares = [];
    for (const [, scope, code] of header.matchAll(/\$scope module (\S+)|\$var \w+ 1 (\S+) Q\b|\$upscope/g)) {
      if (code) shares.push([scopes[1], lines.filter((line) => line === `1${code}`).length / simulatedCycles]);
      else if (scope) scopes.push(scope);
      else scopes.pop();
    }
    expect(shares).toHaveLength(7);
    return shares;
  }

  test('stop the clocks of idle engines', () => {
    for (const [partition, share] of sharesWith({})) {
      if (partition === 'u_partition_p') expect(share).toBeGreaterThan(0.5);
      else expect(share, partition).toBeLessThan(0.01);
    }
  });

  test.each(['global_clk_ovr_on', 'tmc2slcg_disable_clock_gating'])('all stay open while %s is high', (pin) => {
    for (const [partition, share] of sharesWith({ [pin]: 1 })) expect(share, partition).toBeGreaterThan(0.85);
  });
});

test.each(['c', 'a', 'o'])('the power bus of partition %s reaches its macros and no others', (partition) => {
  const { error } = run(network, {}, { tieOffs: { [`nvdla_pwrbus_ram_${partition}_pd`]: 0x80 } });
  expect(error).toMatch(new RegExp(`u_partition_${partition}\\..*asleep`));
});

test('in test mode direct_reset_ resets the design, and the usual reset does nothing', () => {
  const pins = { reset: { pin: 'direct_reset_', activeLow: true }, tieOffs: { test_mode: 1, dla_reset_rstn: 0 } };
  expect(run(network, { stall: 10 }, pins).error).toBeUndefined();
});

describe('macros', () => {
  const macrosIn = (files) => files.flatMap(({ path }) => /^cells\/(RAM.*)\.v$/.exec(path)?.[1] ?? []);

  test('hold every memory of 16 words or more', () => {
    const outside = design.memories.filter(({ path, depth }) => depth >= 16 && !/\.ram_\d+_\d+\./.test(path));
    expect(outside).toEqual([]);
    expect(macrosIn(modules)).toContain('RAMPDP_128X64_GL_M2_D2');
  });

  test("come from the user's list, if there is one", () => {
    const macros = `${scratch({ 'rams.txt': '# ours\nRAMPDP_64X32_GL_M2_D2, ramdp_32x16_gl_m1_e2\n' })}/rams.txt`;
    expect(macrosIn(buildRtl(resolved, 'asic', { macros }).modules).sort()).toEqual([
      'RAMDP_32X16_GL_M1_E2',
      'RAMPDP_64X32_GL_M2_D2',
    ]);
  });

  test('a bad list is refused by its line', () => {
    const macros = `${scratch({ 'rams.txt': 'RAMPDP_64X32_GL_M2_D2\nRAM_64\n' })}/rams.txt`;
    expect(() => buildRtl(resolved, 'asic', { macros })).toThrow(/rams\.txt:2: .*RAM_64/);
    expect(() => buildRtl(resolved, 'generic', { macros })).toThrow(/needs --target asic/);
  });
});

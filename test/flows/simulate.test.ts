import { deepStrictEqual } from 'node:assert';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BlackBox, defineUnit, type RandomTrace, type Unit, z } from 'burin';
import { describe, expect, test } from 'vitest';
import { generate } from '../../flows/gen/index.js';
import { simulate, type SimulateOptions } from '../../flows/simulate.js';
import { writeTrace } from '../../sim/trace/index.js';
import { DONE, input, layer, scrambler } from '../sim/soc/scrambler.js';
import { ONE_LAYER, scramblerDesign, type Setup, trace, TWO_LAYERS } from '../sim/soc/suite.js';
import { scratchFolder } from '../sim/support.js';
import { Accumulator } from '../sim/testbench/modules.js';

const folder = scratchFolder();

async function run(unit: Unit, options: SimulateOptions = {}, results: object[] = []) {
  const all = [];
  for await (const result of simulate({ name: unit.name, unit, spec: {} }, options)) {
    all.push(result);
    results.push(result);
  }
  return all;
}

describe('a pin-level unit', () => {
  const accumulator = defineUnit({
    name: 'accumulator',
    description: 'Adds samples',
    schema: z.object({}),
    hardware: () => new Accumulator(),
    createModel: () => (samples: number[]) => samples.reduce((sum, sample) => sum + sample, 0),
    workloads: () => ({
      async sums(bench, total) {
        const samples = Array.from({ length: bench.random.int(5, 50) }, () => bench.random.int(1, 100));
        await bench.send(bench.dut.samples, samples);
        bench.expect(bench.dut.total, total(samples));
      },
      async 'goes below 0'(bench) {
        await bench.send(bench.dut.samples, [-5, -5]);
        deepStrictEqual(bench.get(bench.dut.total), -10n);
      },
    }),
  });

  test('runs its own workloads, each with a waveform of its own', async () => {
    const results = await run(accumulator, { wave: join(folder, 'pins.vcd') });
    expect(results).toMatchObject([
      { name: 'sums', pass: true, wave: join(folder, 'pins.vcd') },
      { name: 'goes below 0', pass: true, cycles: 2, simulatedCycles: 18, wave: join(folder, 'pins.goes_below_0.vcd') },
    ]);
    expect(results.map(({ wave }) => existsSync(wave!))).toEqual([true, true]);
  });

  test('any one of a random run can be repeated from its seed', async () => {
    const results = await run(accumulator, { random: 4, seed: 10 });
    const [again] = await run(accumulator, { random: 1, seed: 12 });
    expect(results.map(({ seed }) => seed)).toEqual([10, 11, 12, 13]);
    expect([again.name, again.cycles]).toEqual(['random_12 (sums)', results[2].cycles]);
    expect(results[0].cycles).not.toBe(results[2].cycles);
  });

  test('--rtl simulates a folder as it stands, so a hand edit shows', async () => {
    const out = join(folder, 'tree');
    await generate({ name: 'accumulator', unit: accumulator, spec: {} }, { out });
    expect(await run(accumulator, { rtl: out })).toMatchObject([{ pass: true }, { pass: true }]);
    const file = join(out, 'rtl/accumulator.v');
    writeFileSync(file, readFileSync(file, 'utf8').replace(' + ', ' - '));
    expect(await run(accumulator, { rtl: join(out, 'rtl') })).toMatchObject([
      { failure: 'mismatch', error: expect.stringMatching(/^cycle \d+: total is -\d+, expected \d+$/) },
      { failure: 'mismatch', error: expect.stringMatching(/^cycle 2: Expected values to be/) },
    ]);
  });

  test.each<[SimulateOptions, RegExp]>([
    [{ traces: ['a.cfg'] }, /accumulator is driven through its pins, so it plays no traces/],
    [{ save: folder }, /has no traces to --save/],
    [{ simulator: 'vcs' }, /no simulator "vcs"; choose one of builtin, verilator, icarus/],
    [{ rtl: join(folder, 'absent') }, /absent does not exist/],
    [{ rtl: folder }, /holds no files.f/],
    [{ clockRatio: 1000 }, /clock ratio is 1000, but must be from 0.01 to 100/],
    [{ latency: 0 }, /latency is 0, but must be a whole number, 1 or more/],
  ])('refuses %j', (options, message) =>
    expect(run(accumulator, options)).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringMatching(message),
    }),
  );

  test('names the line of files.f that lists a missing file', async () => {
    writeFileSync(join(folder, 'other.f'), '\ufeff// a comment\r\n\r\nlost.v\r\n');
    await expect(run(accumulator, { rtl: join(folder, 'other.f') })).rejects.toThrow('other.f:3: lost.v is not a file');
  });
});

describe('an accelerator', () => {
  class Top extends BlackBox {
    override moduleName() {
      return 'NV_nvdla';
    }
  }

  const workload = (pairs: number): RandomTrace => ({
    ...trace(input(2048), ...layer({ pairs }), DONE),
    shrink: () => [0, pairs >> 1, pairs - 1].filter((fewer) => fewer < pairs).map(workload),
  });
  const { pins, programming, create } = scrambler();
  const unit = defineUnit({
    name: 'scrambler',
    description: 'XORs a key into memory',
    schema: z.object({}),
    hardware: () => new Top(),
    pins: () => pins,
    programmingModel: () => programming,
    createModel: (_, memories) => create(memories),
    workloads: () => [ONE_LAYER, TWO_LAYERS],
    randomWorkload: (_, random) => workload(random.int(20, 30)),
  });

  function rtl(setup?: Setup) {
    const [file] = scramblerDesign(setup).files;
    writeFileSync(join(file, '../files.f'), 'NV_nvdla.v\n');
    return join(file, '..');
  }

  test('saves its workloads as traces that play the same', async () => {
    const save = join(folder, 'saved');
    const own = await run(unit, { rtl: rtl(), save });
    const replayed = await run(unit, { rtl: rtl(), traces: readdirSync(save).map((name) => join(save, name)) });
    expect(own).toMatchObject([{ pass: true }, { pass: true, seconds: expect.any(Number) }]);
    expect(replayed.map(({ name, cycles }) => [name, cycles])).toEqual([
      ['test', own[0].cycles],
      ['test_2', own[1].cycles],
    ]);
  });

  test('shrinks a failing random workload, and saves a trace that still fails', async () => {
    const options = {
      rtl: rtl({ fault: ["pair * 32'd64", "{30'd0, pair[1:0]} * 32'd64"] }),
      save: join(folder, 'random'),
    };
    const [failed] = await run(unit, { ...options, random: 1, seed: 7 });
    expect(failed).toMatchObject({ name: 'random_7', failure: 'mismatch' });
    expect(readFileSync(join(failed.shrunk!.trace, 'random_7_shrunk.cfg'), 'utf8')).toContain('CUBE_WIDTH_0, 0x5)');
    expect(await run(unit, { rtl: options.rtl, traces: [failed.shrunk!.trace] })).toMatchObject([
      { failure: 'mismatch', error: failed.shrunk!.error },
    ]);
  });

  test('a wrongly programmed trace is refused by its line, after the others have run', async () => {
    const wrong = writeTrace({ ...workload(0), name: 'wrong' }, folder);
    const results: object[] = [];
    const running = run(unit, { rtl: rtl(), traces: [wrong, writeTrace(ONE_LAYER, folder)] }, results);
    await expect(running).rejects.toThrow(/wrong.cfg:\d+: SDP.D_DATA_CUBE_WIDTH must be 1 or more/);
    expect(results).toMatchObject([{ name: 'test', pass: true }]);
  });
});

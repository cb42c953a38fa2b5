import { describe, expect, test } from 'vitest';
import { elaborate } from '../../../dsl/index.js';
import { fixedWorkloads, randomWorkload, type Program } from '../../../generators/nvdla/driver/index.js';
import { registerMap } from '../../../generators/nvdla/registers/index.js';
import nvdla from '../../../generators/nvdla/unit.js';
import { Random } from '../../../sim/random.js';
import { namedSpec } from './specs.js';
import { benchFor, kernels, play, tensor, traceOf } from './system.js';

const small = namedSpec('nv_small');
const workloads = [...fixedWorkloads(small)];
const network = workloads.find(({ name }) => name === 'network');
const { GLB, CFGROM } = registerMap(small);

test.each(workloads.map((trace) => [trace.name, trace] as const))(
  'nv_small passes its own workload %s',
  async (_, trace) => {
    expect((await play(small, trace)).writeBeats).toBeGreaterThan(0);
  },
);

test.each([0.23, 0.9, 1.1, 4.7])(
  'networks pass with the register clock at %d times the core clock',
  async (clockRatio) => {
    const seed = Math.round(100 * clockRatio);
    const result = await play(small, randomWorkload(small, new Random(seed), 'network'), {
      clockRatio,
      stall: 10,
      seed,
    });
    expect(result.clockRatio).toBe(clockRatio);
  },
);

test.each([40, 300, 1100, 2500])('a reset %d cycles into a network leaves a working design', async (stopAfter) => {
  const bench = await benchFor(small);
  expect(bench.play(network, { stopAfter }).stopped).toBe(true);
  bench.reset();
  expect(bench.play(network)).toMatchObject({ pass: true });
});

test('the same network twice, with no reset between, gives the same results and interrupts', async () => {
  const input = tensor(10, 6, 11);
  const layer = { kernels: kernels(3, 3, 11, 11), padding: 1, converter: { offset: 0, scale: 1, shift: 11 } };
  const pool = { method: 'max', kernel: 2 } as const;
  // Every unit runs twice, so that the second playing finds each pointer where the first did.
  const trace = traceOf(small, (program) => {
    const features = program.convolve(program.convolve(program.load(input), layer), layer);
    return [program.pool(features, pool), program.pool(features, { ...pool, method: 'min' })];
  });
  const bench = await benchFor(small);
  const [first, second] = [bench.play(trace), bench.play(trace)];
  expect([first.pass, second.pass, second.error]).toEqual([true, true, undefined]);
  expect(second.writeBeats).toBe(2 * first.writeBeats);
  expect(bench.readRegister(GLB.base + 0xc)).toBe(0);
});

test('no access, at any address or time, locks the register bus', async () => {
  const bench = await benchFor(small);
  const random = new Random(7);
  bench.play(network, { stopAfter: 300 });
  for (let block = 0; block < 64; block++) {
    for (const offset of [0, 4, random.int(0, 1023) * 4, 0xffc]) {
      const address = 0x1000 * block + offset;
      const word = bench.readRegister(address);
      if (block > 0xd) expect(word).toBe(0);
      bench.writeRegister(address, word, { nonPosted: random.chance() });
    }
  }
  expect(bench.readRegister(CFGROM.base)).toBe(0x10001);
  expect(bench.readRegister(GLB.base)).toBe(0x303031);
});

describe('parameters do what they say', () => {
  const lean = { pdp: false, cdp: false, bn: false, bsThroughput: 8, bufferBanks: 4 };
  const ATOMS = 6000;
  const copy = (program: Program) => program.process(program.load(tensor(1000, 6, 8)));

  test('a 128-bit bus with bursts of 8 moves half the beats, in bursts of 8', async () => {
    const spec = namedSpec('nv_small', { ...lean, primaryDataBits: 128, primaryMaxBurst: 8, addressBits: 40 });
    const widths = Object.fromEntries(
      elaborate(nvdla.hardware(spec, { target: 'generic' })).ports.map(({ name, width }) => [name, width]),
    );
    expect(widths).toMatchObject({
      nvdla_core2dbb_r_rdata: 128,
      nvdla_core2dbb_w_wstrb: 16,
      nvdla_core2dbb_ar_araddr: 40,
    });
    expect(await play(spec, traceOf(spec, copy))).toMatchObject({
      longestBurst: 8,
      readBeats: ATOMS / 2,
      writeBeats: ATOMS / 2,
    });
  });

  test('a streaming layer keeps its rate at the latency that the spec names, and not far beyond', async () => {
    const spec = namedSpec('nv_small', { ...lean, primaryLatency: 1440 });
    const cyclesAt = async (latency: number) => (await play(spec, traceOf(spec, copy), { latency })).cycles - latency;
    expect(await cyclesAt(1440)).toBeLessThan(ATOMS + 100);
    expect(await cyclesAt(4000)).toBeGreaterThan(1.5 * ATOMS);
  });
});

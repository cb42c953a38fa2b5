import { expect, onTestFinished, test } from 'vitest';
import type { Conditions } from '../../../sim/conditions.js';
import { simulatorNamed } from '../../../sim/simulators.js';
import { SocBench } from '../../../sim/soc/bench.js';
import { type Command, crc32 } from '../../../sim/trace/index.js';
import { scratchFolder, verilogIn } from '../support.js';
import { DONE, input, layer, scrambler, scramblerVerilog } from './scrambler.js';

const folder = scratchFolder();

export interface Setup extends Conditions {
  /** An edit to the Verilog. */
  fault?: [string | RegExp, string];
  width?: number;
  high?: number;
  longestBurst?: number;
}

export function scramblerDesign({ fault, ...shape }: Setup = {}, into = folder) {
  const sound = scramblerVerilog(shape);
  const text = fault ? sound.replace(...fault) : sound;
  if (fault) expect(text).not.toBe(sound);
  return verilogIn(into, 'NV_nvdla', text, ['dla_core_clk', 'dla_csb_clk']);
}

export async function startBench(simulator: string, setup: Setup = {}) {
  const bench = new SocBench(await simulatorNamed(simulator)(scramblerDesign(setup)), scrambler(setup), setup);
  onTestFinished(() => bench.close());
  return bench;
}

export const trace = (...commands: Command[]) => ({ name: 'test', commands });
export const ONE_LAYER = trace(input(), ...layer(), DONE);
export const TWO_LAYERS = trace(
  ...ONE_LAYER.commands,
  ...layer({ source: 0x9000_0000, target: 0xa000_0000, key: 0x0f, delay: 40 }),
  DONE,
  {
    kind: 'checkCrc',
    range: { memory: 'primary', address: 0xa000_0000n, size: 256 },
    crc: crc32(Uint8Array.from({ length: 256 }, (_, i) => (i * 7) ^ 0x5a)),
  },
);

/** What the bench must do on every simulator. */
export function soundDesignTests(simulator: string) {
  test('passes sound hardware, in the cycles that pinbench counts', async () => {
    const result = (await startBench(simulator)).play(TWO_LAYERS);
    expect(result).toMatchObject({ pass: true, cycles: 986, readBeats: 64, writeBeats: 64, longestBurst: 4 });
  });

  test('passes it under stalls, with clocks in both orders and interleaved replies', async () => {
    const results = [];
    for (let seed = 1; seed <= 12; seed++)
      results.push((await startBench(simulator, { stall: 30, seed })).play(TWO_LAYERS));
    expect(results.map(({ error }) => error)).toEqual(results.map(() => undefined));
    expect(new Set(results.map(({ clockRatio }) => Math.sign(clockRatio - 1)))).toEqual(new Set([-1, 0, 1]));
    expect(results.flatMap(({ covered }) => covered)).toContain('NV_nvdla: ids interleave');
  });

  test('works again after a reset in mid-layer', async () => {
    const bench = await startBench(simulator);
    const stopped = bench.play(TWO_LAYERS, { stopAfter: 180 });
    expect(stopped).toMatchObject({ pass: true, stopped: true, writeBeats: 16 });
    bench.reset();
    expect(bench.play(TWO_LAYERS)).toMatchObject({ pass: true, writeBeats: 64 });
  });

  test('reports a failed assertion', async () => {
    expect((await startBench(simulator)).play(trace(...layer({ key: 13 }), DONE))).toMatchObject({
      failure: 'protocol',
      error: expect.stringMatching(/^cycle \d+: assertion failed in NV_nvdla: unlucky key$/),
    });
  });
}

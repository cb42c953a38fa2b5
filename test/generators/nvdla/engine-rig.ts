/** Plays programs for PDP or CDP on a whole NVDLA, beside the golden model. */

import { expect } from 'vitest';
import { elaborate } from '../../../dsl/index.js';
import { Program } from '../../../generators/nvdla/driver/index.js';
import type { NvdlaSpec } from '../../../generators/nvdla/spec.js';
import nvdla from '../../../generators/nvdla/unit.js';
import { Random, type Conditions, type Trace } from '../../../sim/index.js';
import { simulatorNamed } from '../../../sim/simulators.js';
import { acceleratorOf, SocBench } from '../../../sim/soc/bench.js';
import { clocksOf } from '../../../sim/soc/soc.js';
import { verilogOf, writeRtl } from '../../../sim/testbench/rtl.js';
import { namedSpec } from './specs.js';

/** What the tests do not look at is left out or kept small, for a quick build. */
const LEAN = { bs: false, bn: false, pdp: false, cdp: false, bufferBanks: 4 };

export const tensor = (random: Random, width: number, height: number, channels: number) => ({
  ...{ width, height, channels },
  data: new Int8Array(random.bytes(width * height * channels).buffer),
});

/** Each rig is built once, when a test first plays on it. */
export function rigFor(changes: Partial<NvdlaSpec>) {
  const spec = namedSpec('nv_small', { ...LEAN, ...changes });
  const accelerator = acceleratorOf(nvdla, spec);
  let built;
  async function build() {
    const design = elaborate(nvdla.hardware(spec, { target: 'generic' }));
    const verilog = verilogOf(design, await writeRtl(design));
    return simulatorNamed('builtin')({ ...verilog, clocks: clocksOf(accelerator.pins) });
  }

  async function play(trace: Trace, conditions: Conditions = {}) {
    const bench = new SocBench(await (built ??= build()), accelerator, conditions);
    const result = bench.play(trace);
    bench.close();
    expect(result.error).toBeUndefined();
    return result;
  }

  /** With `isOrderly`, every counter is on. Otherwise unused fields hold junk, and units start in any order. */
  function run(fill: (program: Program, random: Random) => unknown, { isOrderly = true, ...conditions } = {}) {
    const random = new Random(1);
    const program = new Program(spec, { readBack: true, noise: random.fork(), junk: isOrderly ? undefined : random });
    fill(program, random);
    return play(program.compile('test').trace, conditions);
  }
  return { spec, run };
}

export const readOf = ({ reads }, register: string) => reads.find((read) => read.register === register).value;

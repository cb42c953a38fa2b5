import { onTestFinished } from 'vitest';
import { elaborate } from '../../../dsl/index.js';
import { Program } from '../../../generators/nvdla/driver/index.js';
import type { NvdlaSpec } from '../../../generators/nvdla/spec.js';
import nvdla from '../../../generators/nvdla/unit.js';
import type { Conditions } from '../../../sim/conditions.js';
import { Random } from '../../../sim/random.js';
import type { SimulatorBuild } from '../../../sim/simulator.js';
import { simulatorNamed } from '../../../sim/simulators.js';
import { acceleratorOf, SocBench } from '../../../sim/soc/bench.js';
import { verilogOf, writeRtl } from '../../../sim/testbench/rtl.js';
import type { Trace } from '../../../sim/trace/index.js';

const builds = new Map<string, Promise<SimulatorBuild>>();

async function build(spec: NvdlaSpec, simulator: string) {
  const design = elaborate(nvdla.hardware(spec, { target: 'generic' }));
  return simulatorNamed(simulator)(verilogOf(design, await writeRtl(design)));
}

/** The whole accelerator, powered up for one test. Each spec is built once. */
export async function benchFor(spec: NvdlaSpec, conditions: Conditions = {}, simulator = 'builtin') {
  const key = JSON.stringify([spec, simulator]);
  if (!builds.has(key)) builds.set(key, build(spec, simulator));
  const bench = new SocBench(await builds.get(key), acceleratorOf(nvdla, spec), conditions);
  onTestFinished(() => bench.close());
  return bench;
}

/** Plays a trace that must pass. */
export async function play(spec: NvdlaSpec, trace: Trace, conditions: Conditions = {}) {
  const result = (await benchFor(spec, conditions)).play(trace);
  if (!result.pass) throw new Error(`${trace.name}: ${result.error}`);
  return result;
}

const random = new Random(1);
const bytes = (count: number) => new Int8Array(random.bytes(count).buffer);

export function tensor(width: number, height: number, channels: number) {
  return { width, height, channels, data: bytes(width * height * channels) };
}

export function kernels(width: number, height: number, channels: number, count: number) {
  return { width, height, channels, count, data: bytes(width * height * channels * count) };
}

export function traceOf(spec: NvdlaSpec, write: (program: Program) => unknown) {
  const program = new Program(spec);
  write(program);
  return program.compile('layer').trace;
}

import { expect, test } from 'vitest';
import { randomWorkload, workloadKindsOf } from '../../../../generators/nvdla/driver/index.js';
import { Choices } from '../../../../generators/nvdla/driver/random/choices.js';
import { sketchWorkload } from '../../../../generators/nvdla/driver/random/workload.js';
import { Random } from '../../../../sim/random.js';
import { playTrace } from '../../../../sim/trace/index.js';
import { deviceFor, namedSpec, randomSpec } from '../specs.js';

const seeds = (count: number) => Array.from({ length: count }, (_, seed) => seed);
const small = namedSpec('nv_small');
const written = (trace, pattern: RegExp) =>
  trace.commands.filter(({ kind, register }) => kind === 'write' && pattern.test(register));

test('on any spec, workloads are legal, give the predicted outputs, and those are varied and unsaturated', () => {
  const outputs = seeds(70).flatMap((seed) => {
    const random = new Random(seed);
    const spec = randomSpec(random);
    const sketch = sketchWorkload(spec, new Choices(seed), random.pick(workloadKindsOf(spec)));
    const { read } = sketch.program.compile('random');
    for (const { cube, tensor } of sketch.results) {
      expect(Buffer.from(read(cube).data).equals(Buffer.from(tensor.data)), `seed ${seed}`).toBe(true);
    }
    return sketch.results.map(({ tensor }) => tensor.data).filter(({ length }) => length >= 100);
  });
  const varied = outputs.filter((data) => new Set(data).size >= 16);
  const unsaturated = outputs.filter((data) => data.filter((x) => x === 127 || x === -128).length < 0.1 * data.length);
  expect(outputs.length).toBeGreaterThan(70);
  expect(Math.min(varied.length, unsaturated.length) / outputs.length).toBeGreaterThan(0.9);
});

test('so they are with any mix of data types and features, in either register map', () => {
  const outputs = seeds(50).flatMap((seed) => {
    const random = new Random(seed);
    const plain = randomSpec(random);
    const [int16, fp16, batches, weightCompression] = seeds(4).map(() => random.chance(0.7));
    const [winograd, registerMap] = [plain.macChannels >= 16, random.pick(['v1', 'v2'] as const)];
    const spec = { ...plain, int16, fp16, batches, weightCompression, winograd, registerMap };
    const sketch = sketchWorkload(spec, new Choices(seed), random.pick(workloadKindsOf(spec)));
    const { read } = sketch.program.compile('random');
    for (const { cube, tensor } of sketch.results) {
      expect(
        read(cube).data.findIndex((x, i) => x !== tensor.data[i]),
        `seed ${seed}`,
      ).toBe(-1);
    }
    return sketch.results.map(({ tensor }) => tensor.data).filter(({ length }) => length >= 100);
  });
  for (const type of [Int8Array, Int16Array, Uint16Array]) {
    const typed = outputs.filter((data) => data instanceof type);
    expect(typed.length).toBeGreaterThan(5);
    expect(typed.filter((data) => new Set(data).size >= 16).length / typed.length).toBeGreaterThan(0.8);
  }
});

test('a seed gives one workload, named by its kind', () => {
  const draw = (seed: number) => randomWorkload(small, new Random(seed), 'sdp');
  expect(draw(7).name).toBe('sdp_7');
  expect(draw(7).commands).toEqual(draw(7).commands);
  expect(draw(7).commands).not.toEqual(draw(8).commands);
});

test.each([
  ['conv', /^(CDMA|CSC|CMAC_.|CACC|SDP|SDP_RDMA)$/],
  ['image', /^(CDMA|CSC|CMAC_.|CACC|SDP|SDP_RDMA)$/],
  ['sdp', /^SDP/],
  ['pdp', /^PDP/],
  ['cdp', /^CDP/],
])('a %s workload uses only its own units, and passes its checks', (kind, units) => {
  for (const seed of seeds(4)) {
    const trace = randomWorkload(small, new Random(seed), kind);
    for (const { register } of written(trace, /D_OP_ENABLE/)) expect(register.split('.')[0]).toMatch(units);
    expect(trace.commands.some((command) => command.kind === 'checkCrc')).toBe(true);
    expect(playTrace(trace, deviceFor(small))).toEqual({ pass: true });
  }
});

test('a kind that the spec lacks is refused', () => {
  expect(() => randomWorkload({ ...small, cdp: false }, new Random(1), 'cdp')).toThrow(
    'this spec has no cdp workloads',
  );
});

test('a failure shrinks to little more than its cause, in few steps', () => {
  const fails = (trace) => written(trace, /CACC.D_CLIP_CFG/).some(({ value }) => value >= 3);
  const bytes = (trace) => trace.commands.reduce((sum, command) => sum + (command.bytes?.length ?? 0), 0);
  let trace;
  for (let seed = 0; !trace || !fails(trace); seed++) trace = randomWorkload(small, new Random(seed), 'network');
  expect(bytes(trace)).toBeGreaterThan(2000);
  let tries = 0;
  for (let last; last !== trace;) {
    last = trace;
    for (const candidate of last.shrink()) {
      tries++;
      if (!fails(candidate)) continue;
      trace = candidate;
      break;
    }
  }
  expect(bytes(trace)).toBeLessThan(100);
  expect(tries).toBeLessThan(150);
});

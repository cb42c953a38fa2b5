import { expect, test } from 'vitest';
import { range } from '../../../../dsl/index.js';
import { CubeWalker } from '../../../../generators/nvdla/rtl/memory/cube-walker.js';
import { nvdlaSchema } from '../../../../generators/nvdla/spec.js';
import { testModule } from '../../../../sim/index.js';

function runsOf({ base, lineStride, surfaceStride, lastX, lastY, lastSurface }, scale, group) {
  const runs = [];
  const add = (surface, y, x, positions) =>
    runs.push({
      address: base + BigInt(surface * surfaceStride + y * lineStride + (x << scale)),
      lastWord: (positions << scale) - 1,
    });
  for (let first = 0; first <= lastSurface; first += group) {
    for (const y of range(lastY + 1)) {
      if (group === 1) add(first, y, 0, lastX + 1);
      else
        for (const x of range(lastX + 1))
          for (const member of range(Math.min(group, lastSurface + 1 - first))) add(first + member, y, x, 1);
    }
  }
  return runs;
}

test.each([
  { macKernels: 8, scalable: false, interleavable: false },
  { macKernels: 8, scalable: true, interleavable: true },
  { macKernels: 16, scalable: false, interleavable: true },
  { macKernels: 32, scalable: true, interleavable: true },
])('walks random cubes, a run every cycle: %o', async ({ macKernels, ...options }) => {
  const spec = nvdlaSchema.parse({ macChannels: 32, macKernels, addressBits: 64 });
  const body = async (bench, dut) => {
    const { random } = bench;
    for (const trial of range(60)) {
      const scale = options.scalable ? random.int(0, 2) : 0;
      const isInterleaved = options.interleavable && random.chance();
      const cube = {
        base: random.bits(60) | 0xffff_0000n,
        lineStride: random.size(0, 2 ** 29 - 1),
        surfaceStride: random.size(0, 2 ** 29 - 1),
        lastX: !isInterleaved && random.chance() ? 8191 : random.int(0, 3),
        lastY: random.int(0, 2),
        lastSurface: random.int(0, 9),
      };
      bench.set(dut.cube, cube);
      if (options.scalable) bench.set(dut.scale, scale);
      if (options.interleavable) bench.set(dut.isInterleaved, isInterleaved);
      bench.set(dut.start, true);
      await bench.tick();
      bench.set(dut.start, false);
      bench.expect(dut.isBusy, true);

      const [began, stall] = [bench.cycle, trial % 2 ? 50 : 0];
      const runs = runsOf(cube, scale, isInterleaved ? macKernels / 8 : 1);
      await bench.expectItems(dut.runs, runs, { stall });
      if (stall === 0) expect(bench.cycle - began).toBe(runs.length);
      bench.expect(dut.isBusy, false);
    }
  };
  await testModule(new CubeWalker({ spec, ...options }), body, { stall: 1 });
});

import { expect, test } from 'vitest';
import { range } from '../../../../dsl/index.js';
import { CubeWalker } from '../../../../generators/nvdla/rtl/memory/cube-walker.js';
import { nvdlaSchema } from '../../../../generators/nvdla/spec.js';
import { testModule } from '../../../../sim/index.js';

function runsOf({ base, lineStride, surfaceStride, lastX, lastY, lastSurface }, scale, group, isTiled, batches) {
  const [columns, rows] = isTiled ? [2, 2] : [lastX + 1, 1];
  const positions = group === 1 ? columns : 1;
  const starts = [];
  for (let top = 0; top <= lastY; top += rows)
    for (let left = 0; left <= lastX; left += columns)
      for (const y of range(rows))
        for (let x = 0; x < columns; x += positions) starts.push((top + y) * lineStride + ((left + x) << scale));

  const runs = [];
  for (let first = 0; first <= lastSurface; first += group)
    for (const batch of range(batches.last + 1))
      for (const start of starts)
        for (const member of range(Math.min(group, lastSurface + 1 - first))) {
          const offset = batch * batches.stride + (first + member) * surfaceStride + start;
          runs.push({ address: base + BigInt(offset), lastWord: (positions << scale) - 1 });
        }
  return runs;
}

test.each([
  { macKernels: 8, scalable: false, interleavable: false },
  { macKernels: 8, scalable: true, interleavable: true },
  { macKernels: 16, scalable: false, interleavable: true },
  { macKernels: 32, scalable: true, interleavable: true, pairable: true, tileable: true, batchable: true },
  { macKernels: 8, tileable: true, batchable: true },
])('walks random cubes, a run every cycle: %o', async ({ macKernels, ...options }) => {
  const spec = nvdlaSchema.parse({ macChannels: 32, macKernels, addressBits: 64 });
  const body = async (bench, dut) => {
    const { random } = bench;
    for (const trial of range(60)) {
      const scale = options.scalable ? random.int(0, 2) : 0;
      const isInterleaved = options.interleavable && random.chance();
      const isPaired = options.pairable && !isInterleaved && random.chance();
      const isTiled = options.tileable && random.chance();
      const batches = { last: options.batchable ? random.size(0, 2) : 0, stride: random.size(0, 2 ** 29 - 1) };
      const cube = {
        base: random.bits(60) | 0xffff_0000n,
        lineStride: random.size(0, 2 ** 29 - 1),
        surfaceStride: random.size(0, 2 ** 29 - 1),
        lastX: !isInterleaved && !isPaired && !isTiled && random.chance() ? 8191 : random.int(0, 4) | +isTiled,
        lastY: random.int(0, 2) | +isTiled,
        lastSurface: random.int(0, 9),
      };
      bench.set(dut.cube, cube);
      if (options.scalable) bench.set(dut.scale, scale);
      if (options.interleavable) bench.set(dut.isInterleaved, isInterleaved);
      if (options.pairable) bench.set(dut.isPaired, isPaired);
      if (options.tileable) bench.set(dut.isTiled, isTiled);
      if (options.batchable) bench.set(dut.batches, batches);
      bench.set(dut.start, true);
      await bench.tick();
      bench.set(dut.start, false);
      bench.expect(dut.isBusy, true);

      const [began, stall] = [bench.cycle, trial % 2 ? 50 : 0];
      const runs = runsOf(cube, scale, isInterleaved ? macKernels / 8 : isPaired ? 2 : 1, isTiled, batches);
      await bench.expectItems(dut.runs, runs, { stall });
      if (stall === 0) expect(bench.cycle - began).toBe(runs.length);
      bench.expect(dut.isBusy, false);
    }
  };
  await testModule(new CubeWalker({ spec, ...options }), body, { stall: 1 });
});

import { test } from 'vitest';
import { CubeWalker } from '../../../../generators/nvdla/rtl/memory/cube-walker.js';
import { MemoryInterface } from '../../../../generators/nvdla/rtl/memory/memory-interface.js';
import { nvdlaSchema } from '../../../../generators/nvdla/spec.js';
import { expectLintClean, LINTERS } from '../../../support/lint.js';
import { describeWith } from '../../../support/needs.js';

describeWith(LINTERS, "NVDLA's memory interface and cube walker", () => {
  test.each([
    {},
    { secondaryMemory: true, primaryMaxBurst: 16, addressBits: 40, macChannels: 64, macKernels: 64 },
    { secondaryMemory: true, primaryDataBits: 512, secondaryDataBits: 32, addressBits: 64, pdp: false, cdp: false },
    { macChannels: 64, macKernels: 64, atomBytes: 32, primaryDataBits: 32, bs: false, bn: false, primaryLatency: 1 },
  ])('lint clean: %o', (parameters) => {
    const spec = nvdlaSchema.parse(parameters);
    expectLintClean(new MemoryInterface({ spec }));
    for (const has of [false, true]) expectLintClean(new CubeWalker({ spec, scalable: has, interleavable: has }));
  });
});

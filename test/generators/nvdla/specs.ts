import { readFileSync } from 'node:fs';
import { createModel, programmingModel } from '../../../generators/nvdla/model/index.js';
import { nvdlaSchema, type NvdlaSpec } from '../../../generators/nvdla/spec.js';
import type { Random } from '../../../sim/random.js';
import type { Memories } from '../../../sim/trace/index.js';
import { ROOT } from '../../support/needs.js';

export const SPEC_NAMES = [
  'nv_small',
  'nv_small_256',
  'nv_small_256_full',
  'nv_medium_512',
  'nv_medium_1024_full',
  'nv_large',
];

function parametersOf(name: string): object {
  const file = JSON.parse(readFileSync(`${ROOT}configs/${name}.json`, 'utf8'));
  return { ...(file.extends && parametersOf(file.extends)), ...file.parameters };
}

export const namedSpec = (name: string, changes: Partial<NvdlaSpec> = {}) =>
  nvdlaSchema.parse({ ...parametersOf(name), ...changes });

export const deviceFor = (spec: NvdlaSpec) => ({
  programming: programmingModel(spec),
  create: (memories: Memories) => createModel(spec, memories),
});

/** Any legal spec. */
export function randomSpec(random: Random) {
  const powerOfTwo = (least: number, most: number) => least * 2 ** random.int(0, Math.log2(most / least));
  const macChannels = powerOfTwo(8, 128);
  const macKernels = powerOfTwo(8, Math.min(64, macChannels));
  const atomBytes = powerOfTwo(8, Math.min(32, macKernels));
  const stages = ['bs', 'bn', 'ew', 'pdp', 'cdp'].flatMap((stage) => [
    [stage, random.chance(0.7)],
    [`${stage}Throughput`, powerOfTwo(1, atomBytes)],
  ]);
  const buses = ['primary', 'secondary'].flatMap((bus) => [
    [`${bus}DataBits`, powerOfTwo(32, 512)],
    [`${bus}MaxBurst`, powerOfTwo(1, 16)],
    [`${bus}Latency`, random.size(1, 1440)],
  ]);
  return nvdlaSchema.parse({
    ...{ macChannels, macKernels, atomBytes, bufferBanks: powerOfTwo(4, 32), bufferDepth: powerOfTwo(64, 4096) },
    ...Object.fromEntries([...stages, ...buses]),
    lut: random.chance(0.7),
    secondaryMemory: random.chance(),
    retiming: random.chance(),
    addressBits: random.pick([32, 40, 64]),
  });
}

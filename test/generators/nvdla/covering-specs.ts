import type { NvdlaSpec } from '../../../generators/nvdla/spec.js';
import { Random } from '../../../sim/random.js';
import { namedSpec, randomSpec } from './specs.js';

const SWITCHES = ['bs', 'bn', 'ew', 'lut', 'pdp', 'cdp', 'secondaryMemory', 'retiming'] as const;
const STAGES = ['bs', 'bn', 'ew', 'pdp', 'cdp'] as const;
const powers = (least: number, most: number) =>
  Array.from({ length: Math.log2(most / least) + 1 }, (_, i) => least * 2 ** i);

const VALUES = {
  macChannels: powers(8, 128),
  macKernels: powers(8, 64),
  atomBytes: powers(8, 32),
  bufferBanks: powers(4, 32),
  bufferDepth: powers(64, 4096),
  addressBits: [32, 40, 64],
  primaryDataBits: powers(32, 512),
  primaryMaxBurst: powers(1, 16),
  primaryLatency: [1440],
  secondaryDataBits: powers(32, 512),
  secondaryMaxBurst: powers(1, 16),
  ...Object.fromEntries(STAGES.map((stage) => [`${stage}Throughput`, powers(1, 32)])),
};

const pairs = SWITCHES.flatMap((first, i) => SWITCHES.slice(i + 1).map((second) => [first, second]));

/** Every legal value of every parameter, and every setting of every two switches. */
export const ALL_TRAITS = [
  ...Object.entries(VALUES).flatMap(([key, values]) => values.map((value) => `${key}=${value}`)),
  ...pairs.flatMap(([a, b]) => [0, 1, 2, 3].map((both) => `${a}=${both > 1} ${b}=${both % 2 === 1}`)),
];

/** A parameter of a feature that is off shows nothing. */
export function traitsOf(spec: NvdlaSpec) {
  const counts = (key: string) =>
    key.startsWith('secondary') ? spec.secondaryMemory : (spec[key.replace(/Throughput$/, '')] ?? true);
  return [
    ...Object.keys(VALUES)
      .filter(counts)
      .map((key) => `${key}=${spec[key]}`),
    ...pairs.map(([a, b]) => `${a}=${spec[a]} ${b}=${spec[b]}`),
  ];
}

/** Three that users have asked for, then seeded ones: of several draws, that which adds the most traits. */
export function coveringSpecs(count = 40) {
  const specs = [
    namedSpec('nv_small', { primaryDataBits: 32 }),
    namedSpec('nv_small', { primaryDataBits: 128, primaryLatency: 1440 }),
    namedSpec('nv_large', { macChannels: 32, macKernels: 32 }),
  ];
  const random = new Random(2026);
  while (specs.length < count) {
    const missing = new Set(ALL_TRAITS);
    for (const trait of specs.flatMap(traitsOf)) missing.delete(trait);
    const gainOf = (spec: NvdlaSpec) => traitsOf(spec).filter((trait) => missing.has(trait)).length;
    const draws = Array.from({ length: 40 }, () => randomSpec(random));
    specs.push(draws.reduce((best, draw) => (gainOf(draw) > gainOf(best) ? draw : best)));
  }
  return specs;
}

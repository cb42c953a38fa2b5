/** The rules of an NVDLA spec. Every default is nv_small's. */

import { z } from 'zod';
import type { NvdlaSpec } from './parameters.js';

export * from './parameters.js';

function powerOfTwo(least: number, most: number, fallback: number, description: string): z.ZodType<number> {
  const values = Array.from({ length: Math.log2(most / least) + 1 }, (_, doublings) => least * 2 ** doublings);
  const error = `must be a power of two from ${least} to ${most}`;
  return z.literal(values, { error }).default(fallback).describe(description);
}

function feature(fallback: boolean, description: string): z.ZodType<boolean> {
  return z.boolean({ error: 'must be true or false' }).default(fallback).describe(description);
}

function throughput(stage: string): z.ZodType<number> {
  return powerOfTwo(1, 32, 1, `Elements that ${stage} takes in a cycle, up to atomBytes`);
}

function latency(bus: string): z.ZodType<number> {
  const error = 'must be a whole number of cycles from 1 to 1440';
  const description = `The read latency, in cycles, that the ${bus} bus covers at full rate`;
  return z.int({ error }).min(1, { error }).max(1440, { error }).default(64).describe(description);
}

const parameters = z.strictObject({
  macChannels: powerOfTwo(8, 128, 8, 'Channels that the MAC array takes in a cycle'),
  macKernels: powerOfTwo(8, 64, 8, 'Kernels that the MAC array takes in a cycle, up to macChannels'),
  atomBytes: powerOfTwo(8, 32, 8, 'Bytes in a memory atom, up to macKernels'),
  bufferBanks: powerOfTwo(4, 32, 32, 'Banks of the convolution buffer'),
  bufferDepth: powerOfTwo(64, 4096, 512, 'Words of macChannels bytes in a bank'),
  bufferWidth: z.int().optional().describe('Bytes in a word of a bank. It follows macChannels, so leave it out'),

  bs: feature(true, "SDP's bias and scale stage"),
  bn: feature(true, "SDP's batch normalisation stage"),
  ew: feature(false, "SDP's element-wise stage"),
  lut: feature(false, 'The look-up table of the element-wise stage'),
  pdp: feature(true, 'The pooling engine'),
  cdp: feature(true, 'The cross-channel normalisation engine'),
  bsThroughput: throughput('BS'),
  bnThroughput: throughput('BN'),
  ewThroughput: throughput('EW'),
  pdpThroughput: throughput('PDP'),
  cdpThroughput: throughput('CDP'),

  addressBits: z.literal([32, 40, 64], { error: 'must be 32, 40 or 64' }).default(32).describe('Bits in an address'),
  primaryDataBits: powerOfTwo(32, 512, 64, 'The width of the primary bus'),
  primaryMaxBurst: powerOfTwo(1, 16, 1, 'Beats in the longest burst on the primary bus'),
  primaryLatency: latency('primary'),
  secondaryMemory: feature(false, 'A second bus, for on-chip RAM'),
  secondaryDataBits: powerOfTwo(32, 512, 64, 'The width of the secondary bus'),
  secondaryMaxBurst: powerOfTwo(1, 16, 1, 'Beats in the longest burst on the secondary bus'),
  secondaryLatency: latency('secondary'),
  retiming: feature(false, 'Pipeline registers on the links between partitions'),

  int16: feature(false, '16-bit integers, beside int8'),
  fp16: feature(false, 'Half-precision floating point, beside int8'),
  winograd: feature(false, 'Winograd convolution, which needs 16 macChannels or more'),
  batches: feature(false, 'Batches of up to 32 inputs that share their weights'),
  weightCompression: feature(false, 'Weights whose zeros take only a bit of mask'),
  bdma: feature(false, 'The bridge DMA, which copies within and between the memories'),
  rubik: feature(false, 'The engine that contracts, splits and merges cubes'),
  registerMap: z
    .literal(['v1', 'v2'], { error: 'must be v1 or v2' })
    .default('v2')
    .describe("v1 is nv_full's register map, with its buffer of half as many entries, each twice as wide"),
});

export const nvdlaSchema: z.ZodType<NvdlaSpec> = parameters.superRefine((spec, context) => {
  const refuse = (key: string, message: string): void => context.addIssue({ code: 'custom', path: [key], message });
  const atMost = (key: keyof NvdlaSpec, limit: keyof NvdlaSpec): void => {
    if (spec[key] > spec[limit]) refuse(key, `must be at most ${limit}, which is ${spec[limit]}`);
  };
  atMost('macKernels', 'macChannels');
  atMost('atomBytes', 'macKernels');
  for (const stage of ['bs', 'bn', 'ew', 'pdp', 'cdp'] as const) {
    if (spec[stage]) atMost(`${stage}Throughput`, 'atomBytes');
  }
  if (spec.winograd && spec.macChannels < 16) {
    refuse('winograd', `needs macChannels of 16 or more, which is ${spec.macChannels}`);
  }
  if ((spec.bufferWidth ?? spec.macChannels) !== spec.macChannels) {
    refuse('bufferWidth', `must equal macChannels, which is ${spec.macChannels}, or be left out`);
  }
});

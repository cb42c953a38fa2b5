/** The spec and the runs that the AXI reader's and writer's units share. */

import { z } from 'zod';
import { range } from '../../../dsl/index.js';
import type { Random } from '../../../sim/index.js';
import type { AxiEngineParams } from '../axi/index.js';
import type { Run } from '../model/axi.js';

const PAGE_BITS = 8 * 4096;
/** Each engine keeps to a region of its own, of this many 4 KiB pages. */
const REGION_PAGES = 256;

function powerOfTwo(least: number, most: number): z.ZodType<number> {
  const values = range(Math.log2(most / least) + 1).map((doublings) => least * 2 ** doublings);
  return z.literal(values, { error: `must be a power of two from ${least} to ${most}` });
}

export const axiSchema = z.strictObject({
  engines: z.int().min(1).max(16).default(1).describe('Engines that share the bus'),
  wordBits: powerOfTwo(8, 4096).describe('Bits of a word'),
  lengthBits: z.int().min(1).max(32).default(16).describe("Bits of a run's length"),
  dataBits: powerOfTwo(32, 512).describe('The width of the bus'),
  addressBits: z.int().min(32).max(64).default(32).describe('Bits of an address'),
  maxBurst: powerOfTwo(1, 16).describe('Beats in the longest burst'),
  latency: z
    .int()
    .min(1)
    .max(4096)
    .default(64)
    .describe("The memory's latency, in cycles, that it covers at full rate"),
});

export type AxiSpec = z.output<typeof axiSchema>;

export function engineParams({ dataBits, addressBits, maxBurst, wordBits, lengthBits }: AxiSpec): AxiEngineParams {
  return { bus: { dataBits, addressBits, maxBurst }, wordBits, lengthBits };
}

/** Where an engine's region begins, in words. That of engine 0 straddles the middle of the address space. */
function regionOf(spec: AxiSpec, engine: number): bigint {
  const middlePage = 1n << BigInt(spec.addressBits - 13);
  return (middlePage + BigInt(engine * REGION_PAGES - 1)) * BigInt(PAGE_BITS / spec.wordBits);
}

function runAt(spec: AxiSpec, engine: number, offset: number, words: number): Run {
  return { address: regionOf(spec, engine) + BigInt(offset), lastWord: Math.min(words, 2 ** spec.lengthBits) - 1 };
}

/** Enough words to fill the bus for more than a round trip. */
const streamWords = ({ latency, wordBits, dataBits }: AxiSpec): number =>
  Math.ceil((100 + 2 * latency) / Math.max(1, wordBits / dataBits));

export const oneWordRuns = (spec: AxiSpec): Run[] => range(streamWords(spec)).map((i) => runAt(spec, 0, 3 * i, 1));

/** They follow each other from just before a 4 KiB boundary, and so begin at many alignments. */
export function longRuns(spec: AxiSpec): Run[] {
  const [start, words] = [PAGE_BITS / spec.wordBits - 3, 67];
  return range(Math.ceil(streamWords(spec) / words)).map((i) => runAt(spec, 0, start + i * words, words));
}

/** Of all lengths, many of them across a 4 KiB boundary. They may overlap. */
export function randomRuns(spec: AxiSpec, engine: number, random: Random): Run[] {
  const pageWords = PAGE_BITS / spec.wordBits;
  const longest = Math.ceil((3 * spec.maxBurst * spec.dataBits) / spec.wordBits);
  return range(24).map(() => {
    const words = random.size(1, Math.min(longest + 2, 100));
    const offset =
      random.int(1, 3) * pageWords - random.int(0, random.chance() ? Math.min(words, pageWords) : pageWords);
    return runAt(spec, engine, offset, words);
  });
}

/** The cycles that these runs keep the narrower side busy. */
export function busyCycles({ wordBits, dataBits }: AxiSpec, runs: readonly Run[]): number {
  return runs.reduce((words, { lastWord }) => words + lastWord + 1, 0) * Math.max(1, wordBits / dataBits);
}

export function drawWords({ wordBits }: AxiSpec, { lastWord }: Run, random: Random): bigint[] {
  return range(lastWord + 1).map(() => random.bits(wordBits));
}

import { InputError } from '../dsl/layout/index.js';
import { Random } from './random.js';
import type { RunOptions } from './simulator.js';
import { checkStallPercent } from './stalls.js';
import type { TransactionLog } from './trace/log.js';
import { checkPlayOptions, type PlayOptions } from './trace/options.js';

/** The surroundings in which a design runs. All but the seed's draws are the same for every simulator. */
export interface Conditions extends PlayOptions {
  /**
   * The percentage of handshakes that the bench withholds; 0 by default. Above 0 the design also starts from a random
   * state, and the seed picks whichever of `clockRatio` and `latency` is not given.
   */
  readonly stall?: number;
  /** 1 by default. */
  readonly seed?: number;
  /** The rate of the second clock, as a multiple of the first one's; 1 by default. */
  readonly clockRatio?: number;
  /** A workload that takes more cycles than this has hung. */
  readonly maxCycles?: number;
  /** So has one in which nothing moves for this many. */
  readonly hangCycles?: number;
  /** Write a VCD file here. */
  readonly wave?: string;
  /** For an accelerator: gets every register access and every burst. */
  readonly transactions?: TransactionLog;
}

const RATIO = { least: 0.01, most: 100 };
const WIDEST_DRAWN_RATIO = 3;

export function checkConditions(conditions: Conditions): void {
  const { stall = 0, clockRatio = 1 } = conditions;
  checkStallPercent(stall);
  checkPlayOptions(conditions);
  if (!(clockRatio >= RATIO.least && clockRatio <= RATIO.most))
    throw new InputError(`the clock ratio is ${clockRatio}, but must be from ${RATIO.least} to ${RATIO.most}`);
  for (const key of ['seed', 'maxCycles', 'hangCycles'] as const) {
    const least = key === 'seed' ? 0 : 1;
    const value = conditions[key] ?? least;
    if (!Number.isSafeInteger(value) || value < least)
      throw new InputError(`${key} is ${value}, but must be a whole number, ${least} or more`);
  }
}

/** The draws behind stalls and timing. They are apart from those of a workload, which is the same under any stall. */
export function benchRandom({ seed = 1 }: Conditions): Random {
  return new Random(seed, -1);
}

export function runOptionsFor({ stall, seed = 1, wave }: Conditions): RunOptions {
  return { waveFile: wave, randomSeed: stall ? seed : undefined };
}

/** Under stalls, one run in four has equal clocks, and the rest are spread evenly over both orders. */
export function drawClockRatio({ stall, clockRatio }: Conditions, random: Random): number {
  const drawn = random.chance(0.25) ? 1 : WIDEST_DRAWN_RATIO ** (2 * random.fraction() - 1);
  return clockRatio ?? (stall ? Number(drawn.toFixed(2)) : 1);
}

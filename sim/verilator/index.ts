/** Verilator, loaded into this process: the fast back end for long runs. */

import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { InputError } from '../../dsl/layout/index.js';
import { prepareWaveFile } from '../external.js';
import { totalWords } from '../pins.js';
import type { Pin, RunOptions, Simulation, Simulator } from '../simulator.js';
import { type Addon, type AddonInstance, CONTROL } from './addon-source.js';
import { ADDON_FILE, compileAddon, PINS_FILE } from './compile.js';

const NO_MESSAGES: readonly string[] = [];
const LARGEST_SEED = 2 ** 31 - 1;
const LONGEST_STEP = 2 ** 30 - 1;

export const verilator: Simulator = async (design, { waves = false } = {}) => {
  const folder = await compileAddon(design, waves);
  const addon = createRequire(import.meta.url)(join(folder, ADDON_FILE)) as Addon;
  const pins = JSON.parse(readFileSync(join(folder, PINS_FILE), 'utf8')) as Pin[];
  return {
    start(options = {}) {
      if (options.waveFile !== undefined && !waves) throw new Error('A waveform needs a build with `waves: true`');
      return new VerilatorSimulation(addon, pins, options);
    },
  };
};

class VerilatorSimulation implements Simulation {
  readonly pins: ReadonlyMap<string, Pin>;
  readonly words: Uint32Array;
  readonly wake: Uint32Array;
  private readonly control: Uint32Array;
  private instance: AddonInstance | undefined;
  private unfinishedLine = '';

  constructor(addon: Addon, pins: readonly Pin[], { waveFile, randomSeed }: RunOptions) {
    const count = totalWords(pins);
    this.pins = new Map(pins.map((pin) => [pin.name, pin]));
    this.control = new Uint32Array(new ArrayBuffer(4 * (CONTROL.size + 2 * count)));
    this.words = this.control.subarray(CONTROL.size, CONTROL.size + count);
    this.wake = this.control.subarray(CONTROL.size + count);
    if (waveFile !== undefined) prepareWaveFile(waveFile);
    // To the addon, 0 means no random state.
    const seed = randomSeed === undefined ? 0 : 1 + (Math.abs(randomSeed) % LARGEST_SEED);
    this.instance = addon.start(this.control, seed, waveFile === undefined ? '' : resolve(waveFile));
  }

  settle(): void {
    const instance = this.open();
    try {
      instance.settle();
    } catch (error) {
      throw gaveUp(error);
    }
  }

  step(clocks: number, limit: number, nanoseconds: number): number {
    const { control } = this;
    const instance = this.open();
    control[CONTROL.clocks] = clocks;
    control[CONTROL.limit] = Math.min(limit, LONGEST_STEP);
    control[CONTROL.nanoseconds] = nanoseconds;
    try {
      instance.step();
    } catch (error) {
      throw gaveUp(error);
    }
    return control[CONTROL.cyclesRun];
  }

  takeMessages(): readonly string[] {
    if (this.control[CONTROL.hasPrinted] === 0) return NO_MESSAGES;
    const lines = (this.unfinishedLine + this.open().takePrinted()).split('\n');
    this.unfinishedLine = lines.pop()!;
    return lines;
  }

  close(): void {
    this.instance?.close();
    this.instance = undefined;
  }

  private open(): AddonInstance {
    if (!this.instance) throw new Error('The simulation is closed');
    return this.instance;
  }
}

/** The Verilog called `$finish`, or holds a loop that never settles. */
function gaveUp(error: unknown): InputError {
  return new InputError(`Verilator stopped: ${(error as Error).message}`);
}

import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, vi } from 'vitest';
import { builtinSimulator } from '../../../sim/builtin/index.js';
import { readPin, writePin } from '../../../sim/pins.js';
import type { RunOptions, Simulation } from '../../../sim/simulator.js';

export const scratch = mkdtempSync(join(tmpdir(), 'burin-builtin-'));
vi.stubEnv('BURIN_CACHE', join(scratch, 'cache'));
afterAll(() => rmSync(scratch, { recursive: true }));

type Files = string | Record<string, string | Uint8Array>;

/** Writes a design whose top module is `top`. A lone string becomes `top.v`. */
export function writeDesign(files: Files, clocks: string[] = []) {
  const folder = mkdtempSync(join(scratch, 'design-'));
  const paths = Object.entries(typeof files === 'string' ? { 'top.v': files } : files).map(([name, text]) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  });
  return { top: 'top', files: paths.filter((path) => !path.endsWith('.vh')), clocks };
}

/** A simulation's pins by name. */
export class Pins {
  constructor(readonly simulation: Simulation) {}

  set(values: Record<string, bigint | number>) {
    const { words, pins } = this.simulation;
    for (const [name, value] of Object.entries(values)) writePin(words, pins.get(name)!, BigInt(value));
    return this;
  }

  /** As last sampled. */
  sampled(name: string) {
    return readPin(this.simulation.words, this.simulation.pins.get(name)!);
  }

  get(name: string) {
    this.simulation.settle();
    return this.sampled(name);
  }

  tick(cycles = 1, clocks = 1) {
    for (let cycle = 0; cycle < cycles; cycle++) this.simulation.step(clocks, 1, 10);
    return this;
  }
}

export async function start(files: Files, clocks: string[] = [], options: RunOptions = {}) {
  const build = await builtinSimulator(writeDesign(files, clocks), { waves: options.waveFile !== undefined });
  return new Pins(build.start(options));
}

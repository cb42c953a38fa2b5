/** The simulator that needs nothing but Node: it compiles Verilog to WebAssembly. See docs/builtin-simulator.md. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cachedBuild } from '../cache.js';
import type { Simulator } from '../simulator.js';
import type { Image } from './image.js';
import { filesBeside, isBlackBox, readSource } from './read/source.js';
import { BuiltinSimulation } from './run/simulation.js';

const CODE = 'design.wasm';
const IMAGE = 'design.json';

export const builtinSimulator: Simulator = async (design, { waves = false } = {}) => {
  const sources = design.files.map(readSource);
  const texts = [...sources, ...filesBeside(sources)].flatMap((source) => [String(isBlackBox(source)), source.text]);
  const inputs = [JSON.stringify([design.top, design.clocks, waves, sources.length]), ...texts];
  const entry = await cachedBuild(
    { kind: 'builtin', compiler: new URL('.', import.meta.url), inputs },
    async (folder) => {
      const { compile } = await import('./compile.js');
      const { code, image } = await compile(design, sources, waves);
      writeFileSync(join(folder, CODE), code);
      writeFileSync(join(folder, IMAGE), JSON.stringify(image));
    },
  );
  const module = new WebAssembly.Module(readFileSync(join(entry, CODE)));
  const image = JSON.parse(readFileSync(join(entry, IMAGE), 'utf8')) as Image;
  return { start: (options = {}) => new BuiltinSimulation(module, image, options) };
};

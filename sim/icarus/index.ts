/** Icarus Verilog: slow, but four-state, so it shows what was never reset or written. */

import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { cachedBuild } from '../cache.js';
import { designContent, prepareWaveFile, runTool, type Tool } from '../external.js';
import { layOutPins, totalWords } from '../pins.js';
import type { Pin, RunOptions, Simulation, Simulator, VerilogDesign } from '../simulator.js';
import { HARNESS_MODULE, harnessSource } from './harness.js';
import { VvpProcess } from './process.js';

const IVERILOG: Tool = { command: 'iverilog', install: 'Icarus Verilog (on Debian, apt install iverilog)' };
const PROGRAM_FILE = 'program.vvp';
const PINS_FILE = 'pins.json';
const LONGEST_STEP = 2 ** 30 - 1;

export const icarus: Simulator = async (design) => {
  const inputs = [await runTool(IVERILOG, ['-V']), ...designContent(design)];
  const key = { kind: 'icarus', compiler: new URL('.', import.meta.url), inputs };
  const folder = await cachedBuild(key, (into) => compile(design, into));
  const pins = JSON.parse(readFileSync(join(folder, PINS_FILE), 'utf8')) as Pin[];
  return { start: (options = {}) => new IcarusSimulation(join(folder, PROGRAM_FILE), pins, options) };
};

/** Compiles the design once alone, to learn its ports, and then inside the harness. */
async function compile(design: VerilogDesign, folder: string): Promise<void> {
  const program = join(folder, PROGRAM_FILE);
  const harness = join(folder, 'harness.v');
  const run = (top: string, files: readonly string[]): Promise<string> =>
    runTool(IVERILOG, ['-g2005', '-grelative-include', '-DBURIN_COVER', '-s', top, '-o', program, ...files]);

  await run(design.top, design.files);
  const topScope = readFileSync(program, 'utf8')
    .split(/^S_\w+ \.scope /m)
    .find((scope) => scope.startsWith(`module, "${design.top}" "${design.top}"`));
  const ports = [...(topScope ?? '').matchAll(/\.port_info \d+ \/(\w+) (\d+) "(.*)"/g)].map(
    ([, direction, width, name]) => ({ name, direction: direction.toLowerCase(), width: Number(width) }),
  );
  const pins = layOutPins(ports, design);
  writeFileSync(join(folder, PINS_FILE), JSON.stringify(pins));
  writeFileSync(harness, harnessSource(design, pins));
  await run(HARNESS_MODULE, [harness, ...design.files]);
  rmSync(harness);
}

class IcarusSimulation implements Simulation {
  readonly pins: ReadonlyMap<string, Pin>;
  readonly words: Uint32Array;
  readonly wake: Uint32Array;
  readonly unknown: Uint32Array;
  private readonly outputs: readonly Pin[];
  private readonly firstOutput: number;
  private readonly vvp: VvpProcess;
  private printed = '';

  constructor(program: string, pins: readonly Pin[], { waveFile }: RunOptions) {
    const count = totalWords(pins);
    this.pins = new Map(pins.map((pin) => [pin.name, pin]));
    this.words = new Uint32Array(count);
    this.wake = new Uint32Array(count);
    this.unknown = new Uint32Array(count);
    this.outputs = pins.filter(({ direction }) => direction === 'output');
    this.firstOutput = count - totalWords(this.outputs);
    if (waveFile !== undefined) prepareWaveFile(waveFile);
    this.vvp = new VvpProcess(program, waveFile === undefined ? [] : [`+wave=${resolve(waveFile)}`]);
  }

  settle(): void {
    this.request(0, 0, 0);
  }

  step(clocks: number, limit: number, nanoseconds: number): number {
    return limit > 0 ? this.request(clocks, Math.min(limit, LONGEST_STEP), nanoseconds) : 0;
  }

  takeMessages(): readonly string[] {
    const lines = this.printed.split('\n');
    this.printed = lines.pop()!;
    return lines
      .filter((line) => !line.startsWith('VCD info:'))
      .map((line) => line.replaceAll(`${HARNESS_MODULE}.`, ''));
  }

  close(): void {
    this.vvp.close();
  }

  private request(...numbers: number[]): number {
    const vectors = [this.words.subarray(0, this.firstOutput), this.wake.subarray(this.firstOutput)].map(hexadecimal);
    const line = [...numbers.map((number) => (number >>> 0).toString(16)), ...vectors].join(' ');
    const [cycles, bytesPrinted, bits] = this.vvp.ask(line).split(' ');
    this.printed += this.vvp.takePrinted(Number(bytesPrinted));
    for (const { offset, width } of this.outputs) {
      for (let done = 0, word = offset; done < width; done += 32, word++) {
        const end = bits.length - 32 * (word - this.firstOutput);
        const digits = bits.slice(end - Math.min(32, width - done), end);
        const isKnown = !/[xz]/.test(digits);
        this.words[word] = parseInt(isKnown ? digits : digits.replace(/[xz]/g, '0'), 2);
        this.unknown[word] = isKnown ? 0 : parseInt(digits.replaceAll('1', '0').replace(/[xz]/g, '1'), 2);
      }
    }
    return Number(cycles);
  }
}

function hexadecimal(words: Uint32Array): string {
  return words.reduce((text, word) => word.toString(16).padStart(8, '0') + text, '') || '0';
}

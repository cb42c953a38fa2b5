/** Turns Verilog into an addon: Verilator writes C++, which we compile against a run-time library that is built once. */

import { copyFileSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { basename, join } from 'node:path';
import { InputError } from '../../dsl/layout/index.js';
import { cachedBuild } from '../cache.js';
import { designContent, includableFiles, runTool, type Tool } from '../external.js';
import { layOutPins } from '../pins.js';
import type { VerilogDesign } from '../simulator.js';
import { addonSource, PRELUDE } from './addon-source.js';

export const ADDON_FILE = 'model.node';
export const PINS_FILE = 'pins.json';

const VERILATOR: Tool = { command: 'verilator', install: 'Verilator 5 (on Debian, apt install verilator)' };
const compiler = (): Tool => ({ command: process.env.CXX || 'c++', install: 'a C++ compiler (apt install g++)' });
const THIS_FOLDER = new URL('.', import.meta.url);

const VERILATOR_FLAGS = [
  ...['--cc', '--prefix', 'Vtop', '-O3', '--no-timing', '--timescale-override', '1ns/1ps', '-DBURIN_COVER'],
  ...['-Wno-fatal', '-Wno-lint', '-Wno-style', '--output-split', '20000', '--output-split-cfuncs', '2000'],
];
/** For the code that runs in every cycle. The rest is not optimised. */
const OPTIMISED = '-O1';
const RUNTIME_SOURCES = ['verilated', 'verilated_threads', 'verilated_vcd_c', 'verilated_dpi'];
/** Files are joined into batches, since each start of the compiler costs time; but a batch must fit in memory. */
const BATCH_BYTES = { least: 200_000, most: 3_000_000 };

interface Toolchain {
  readonly versions: readonly string[];
  readonly includeFolder: string;
  readonly flags: readonly string[];
}

/** Returns the cache folder that holds `ADDON_FILE` and `PINS_FILE`. */
export async function compileAddon(design: VerilogDesign, waves: boolean): Promise<string> {
  const toolchain = await findToolchain();
  const inputs = [...toolchain.versions, String(waves), ...designContent(design)];
  return cachedBuild({ kind: 'verilator', compiler: THIS_FOLDER, inputs }, async (folder) => {
    const work = join(folder, 'work');
    mkdirSync(work);
    await verilate(design, waves, work);

    const ports = portsIn(readFileSync(join(work, 'Vtop.h'), 'utf8'));
    const pins = layOutPins(ports, design);
    const members = new Map(ports.map(({ name, member }) => [name, member]));
    writeFileSync(join(folder, PINS_FILE), JSON.stringify(pins));
    writeFileSync(join(work, 'addon.cpp'), `#define VM_TRACE ${+waves}\n${addonSource(pins, design.clocks, members)}`);

    const runtime = await buildRuntime(toolchain);
    const objects = await compileModel(work, [...toolchain.flags, '-include', join(runtime, 'prelude.h')]);
    const library = RUNTIME_SOURCES.map((name) => join(runtime, `${name}.o`));
    const linkFlags = process.platform === 'darwin' ? ['-undefined', 'dynamic_lookup'] : ['-Wl,-Bsymbolic'];
    const output = join(folder, ADDON_FILE);
    await runTool(compiler(), ['-shared', '-pthread', ...linkFlags, '-o', output, ...objects, ...library], work);
    rmSync(work, { recursive: true });
  });
}

/** Verilator cuts a path at its first space, so it reads copies, and its complaints get the true paths back. */
async function verilate(design: VerilogDesign, waves: boolean, work: string): Promise<void> {
  const { top, files } = design;
  const copies = files.map((file, i) => `${i}-${basename(file).replace(/[^\w.]/g, '_')}`);
  files.forEach((file, i) => copyFileSync(file, join(work, copies[i])));
  for (const file of includableFiles(design)) copyFileSync(file, join(work, basename(file)));
  const flags = [...VERILATOR_FLAGS, ...(waves ? ['--trace'] : []), '--Mdir', '.', '--top-module', top];
  await runTool(VERILATOR, [...flags, ...copies], work).catch((error: Error) => {
    throw new InputError(error.message.replace(/\d+-[\w.]+(?=:\d)/g, (copy) => files[copies.indexOf(copy)] ?? copy));
  });
}

async function findToolchain(): Promise<Toolchain> {
  const [root, ...versions] = await Promise.all([
    runTool(VERILATOR, ['--getenv', 'VERILATOR_ROOT']),
    runTool(VERILATOR, ['--version']),
    runTool(compiler(), ['--version']),
  ]);
  const includeFolder = join(root.trim(), 'include');
  const includes = ['-I', includeFolder, '-I', join(includeFolder, 'vltstd')];
  const flags = ['-std=gnu++17', '-w', '-fPIC', '-fvisibility=hidden', '-faligned-new', ...includes];
  return { versions: [...versions, process.arch], includeFolder, flags };
}

/** Verilator's library, and its header precompiled for both levels of optimisation. */
function buildRuntime({ versions, includeFolder, flags }: Toolchain): Promise<string> {
  const inputs = [...versions, ...flags];
  return cachedBuild({ kind: 'verilated', compiler: THIS_FOLDER, inputs }, async (folder) => {
    writeFileSync(join(folder, 'prelude.h'), PRELUDE);
    const library = RUNTIME_SOURCES.map((name) => {
      const source = join(includeFolder, `${name}.cpp`);
      return [...flags, OPTIMISED, '-include', 'prelude.h', '-c', source, '-o', `${name}.o`];
    });
    await compileAll(library, folder);
    // Clang would take the folder below for a header of its own format.
    if (versions.some((version) => version.includes('clang'))) return;
    mkdirSync(join(folder, 'prelude.h.gch'));
    const header = (level: string): string[] => [...flags, level, 'prelude.h', '-o', `prelude.h.gch/${level.slice(1)}`];
    await compileAll([OPTIMISED, '-O0'].map(header), folder);
  });
}

async function compileModel(work: string, flags: readonly string[]): Promise<string[]> {
  const makefile = readFileSync(join(work, 'Vtop_classes.mk'), 'utf8').replaceAll('\\\n', ' ');
  const sources = (speed: string): string[] =>
    [...makefile.matchAll(new RegExp(`^VM_(?:CLASSES|SUPPORT)_${speed} \\+=(.*)`, 'gm'))]
      .flatMap(([, names]) => names.match(/\S+/g) ?? [])
      .map((name) => `${name}.cpp`);
  const jobs = [
    ...batches(work, [...sources('FAST'), 'addon.cpp']).map((files) => ({ files, level: OPTIMISED })),
    ...batches(work, sources('SLOW')).map((files) => ({ files, level: '-O0' })),
  ];
  const commands = jobs.map(({ files, level }, i) => {
    writeFileSync(join(work, `batch${i}.cpp`), files.map((file) => `#include "${file}"\n`).join(''));
    return [...flags, level, '-c', `batch${i}.cpp`];
  });
  await compileAll(commands, work);
  return jobs.map((_, i) => `batch${i}.o`);
}

function batches(folder: string, files: readonly string[]): string[][] {
  const sized = files.map((file) => ({ file, bytes: statSync(join(folder, file)).size }));
  const share = sized.reduce((sum, { bytes }) => sum + bytes, 0) / availableParallelism();
  const target = Math.min(BATCH_BYTES.most, Math.max(BATCH_BYTES.least, share));
  const result: string[][] = [];
  let filled = Infinity;
  for (const { file, bytes } of sized) {
    if (filled + bytes / 2 > target) {
      result.push([]);
      filled = 0;
    }
    result.at(-1)!.push(file);
    filled += bytes;
  }
  return result;
}

/** One compiler on each core. All have ended before a failure is thrown, as their folder is then removed. */
async function compileAll(commands: readonly string[][], folder: string): Promise<void> {
  const queue = [...commands];
  const drain = async (): Promise<void> => {
    for (let next = queue.shift(); next; next = queue.shift()) await runTool(compiler(), next, folder);
  };
  const outcomes = await Promise.allSettled(Array.from({ length: availableParallelism() }, drain));
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
}

/** The header declares `VL_IN8(&name,7,0)`, with odd characters escaped and C++'s keywords prefixed. */
function portsIn(header: string): { name: string; member: string; direction: string; width: number }[] {
  const declarations = header.matchAll(/VL_(INOUT|IN|OUT)(?:\d*|W)\(\(?&(\w+)\)?,\s*(-?\d+),\s*(-?\d+)/g);
  return [...declarations].map(([, kind, member, msb, lsb]) => ({
    name: member
      .replace(/^__SYM__/, '')
      .replace(/__0([0-9a-f]{2})/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16))),
    member,
    direction: kind === 'INOUT' ? 'inout' : `${kind.toLowerCase()}put`,
    width: Math.abs(Number(msb) - Number(lsb)) + 1,
  }));
}

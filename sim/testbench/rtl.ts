/** Verilog is always simulated from disk, so that a fault in the printer cannot hide. */

import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Design, printVerilog, type VerilogFile } from '../../dsl/index.js';
import { cachedBuild } from '../cache.js';
import type { VerilogDesign } from '../simulator.js';

/** Prints a design into the cache, where a simulator's complaint can still be looked up, and returns the files. */
export async function writeRtl(
  design: Design,
  files: readonly VerilogFile[] = printVerilog(design),
): Promise<string[]> {
  const inputs = files.flatMap(({ path, text }) => [path, text]);
  const folder = await cachedBuild({ kind: 'rtl', compiler: new URL('.', import.meta.url), inputs }, (into) => {
    for (const { path, text } of files) {
      mkdirSync(dirname(join(into, path)), { recursive: true });
      writeFileSync(join(into, path), text);
    }
  });
  return files.map(({ path }) => join(folder, path));
}

export function verilogOf({ name, clocks }: Design, files: readonly string[]): VerilogDesign {
  return { top: name, files, clocks: clocks.map(({ clock }) => clock) };
}

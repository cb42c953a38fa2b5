/** A prefix on every module's name, so that two configurations can share a chip. */

import { posix } from 'node:path';
import { InputError } from '../../dsl/layout/index.js';
import type { OutputFile } from './tree.js';

const LONGEST = 64;

/** The cells that an integrator replaces: RAM macros, synchronizers and the clock gate. */
const isCell = (module: string): boolean => /^(RAMP?DP_\d+X\d+_|p_SSYNC\dDO|CKLNQD12$)/.test(module);

export function checkPrefix(prefix: string): void {
  if (/^([A-Za-z]\w*)?$/.test(prefix) && prefix.length <= LONGEST) return;
  throw new InputError(
    `--prefix ${prefix} cannot start a Verilog name: it takes a letter, then letters, digits and underscores, up to ${LONGEST} in all, as in npu0_`,
  );
}

export function withPrefix(prefix: string, module: string): string {
  return isCell(module) ? module : prefix + module;
}

/** A module that keeps its name is in both trees, so a guard lets only the first copy through. */
export function guardedIfShared({ path, text }: OutputFile): OutputFile {
  const name = posix.parse(path).name;
  if (!isCell(name) && !path.startsWith('blackbox/')) return { path, text };
  const macro = `BURIN_HAS_${name.replace(/\W/g, '_')}`;
  return { path, text: `\`ifndef ${macro}\n\`define ${macro}\n${text.trimEnd()}\n\`endif\n` };
}

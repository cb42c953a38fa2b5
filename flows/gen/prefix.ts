/** A prefix on every module's name, so that two configurations can share a chip. */

import { posix } from 'node:path';
import { DEFINITION, type Design } from '../../dsl/design.js';
import { InputError } from '../../dsl/layout/index.js';
import type { OutputFile } from './tree.js';

const LONGEST = 64;

export function checkPrefix(prefix: string): void {
  if (/^([A-Za-z]\w*)?$/.test(prefix) && prefix.length <= LONGEST) return;
  throw new InputError(
    `--prefix ${prefix} cannot start a Verilog name: it takes a letter, then letters, digits and underscores, up to ${LONGEST} in all, as in npu0_`,
  );
}

/** A cell or a black box keeps its name, even at the top. */
export function topName(design: Design, prefix: string): string {
  const { isCell, logic } = design[DEFINITION];
  return isCell || !logic ? design.name : prefix + design.name;
}

/** A module that keeps its name is in both trees, so a guard lets only the first copy through. */
export function guardedIfShared({ path, text }: OutputFile): OutputFile {
  const { dir, name } = posix.parse(path);
  if (dir !== 'cells' && dir !== 'blackbox') return { path, text };
  const macro = `BURIN_HAS_${name.replace(/\W/g, '_')}`;
  return { path, text: `\`ifndef ${macro}\n\`define ${macro}\n${text.trimEnd()}\n\`endif\n` };
}

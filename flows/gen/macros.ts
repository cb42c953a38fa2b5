/** The RAM macros of target `asic`. */

import type { MemoryMacros } from '../../dsl/index.js';
import { InputError } from '../../dsl/layout/index.js';
import { tiledMacros } from '../../generators/cells/memory-macros.js';
import { parseRamName } from '../../generators/cells/ram-names.js';
import { readText } from '../../sim/trace/index.js';
import type { Target } from '../../sim/unit.js';

/** `listFile` names the macros that may be used. Without it, they are cut to size. */
export function macrosFor(target: Target, listFile: string | undefined): MemoryMacros | undefined {
  if (target === 'asic') return tiledMacros(listFile === undefined ? undefined : readMacroList(listFile));
  if (listFile === undefined) return undefined;
  throw new InputError(`--macros ${listFile} needs --target asic, since target ${target} has no RAM macros`);
}

/** Names, separated by white space or commas. `#` and `//` start comments. */
function readMacroList(file: string): string[] {
  const names = readText(file)
    .split('\n')
    .flatMap((line, index) =>
      (line.replace(/(#|\/\/).*/, '').match(/[^\s,]+/g) ?? []).map((name) => {
        try {
          parseRamName(name.toUpperCase());
          return name.toUpperCase();
        } catch (error) {
          throw error instanceof InputError ? new InputError(`${file}:${index + 1}: ${error.message}`) : error;
        }
      }),
    );
  if (names.length === 0) throw new InputError(`${file} names no macro; a name looks like RAMPDP_256X64_GL_M2_D2`);
  return names;
}

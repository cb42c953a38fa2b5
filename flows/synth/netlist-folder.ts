/** The gates, as a folder that `burin sim --rtl` takes. */

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../dsl/layout/index.js';
import { accessing } from '../../sim/trace/text.js';
import { filesListedIn, MANIFEST, MANIFEST_FORMAT_VERSION } from '../gen/manifest.js';
import { writeTree } from '../gen/tree.js';
import { packageVersion } from '../package.js';
import type { SynthesisResult } from './flows.js';
import type { Library } from './liberty.js';

/** Called before synthesis, so that a long run is not lost to a folder that cannot take its result. */
export function checkNetlistFolder(folder: string): void {
  accessing(folder, () => {
    if (!existsSync(folder) || readdirSync(folder).length === 0) return;
    const isOurs = filesListedIn(folder).length > 0;
    if (isOurs && 'synthesis' in (JSON.parse(readFileSync(join(folder, MANIFEST), 'utf8')) as object)) return;
    throw new InputError(`--netlist ${folder} holds other files; it takes a new folder, or an earlier netlist's`);
  });
}

/** One module to a file. The library's cells are modelled in `cells/`. */
export function writeNetlist(folder: string, verilog: string, synthesis: SynthesisResult, library?: Library): void {
  const modules = [...verilog.matchAll(/^module \\?([^\s(]+)[^]*?^endmodule\n/gm)].map(([text, name], i) => {
    const stem = /^[\w$]{1,200}$/.test(name) ? name : `module_${i}`;
    return { path: `${library?.cells.has(name) ? 'cells/' : ''}${stem}.v`, text };
  });
  const files = [...modules, { path: 'files.f', text: modules.map(({ path }) => `${path}\n`).join('') }];
  const manifest = {
    formatVersion: MANIFEST_FORMAT_VERSION,
    generator: { name: 'burin', version: packageVersion() },
    synthesis: { ...synthesis, seconds: undefined },
    files: [MANIFEST, ...files.map(({ path }) => path).sort()],
  };
  writeTree(folder, [...files, { path: MANIFEST, text: `${JSON.stringify(manifest, undefined, 2)}\n` }]);
}

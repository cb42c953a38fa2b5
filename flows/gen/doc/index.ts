/** doc/index.html: a data sheet in one file, which loads nothing else. */

import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { PACKAGE_ROOT } from '../../package.js';
import type { Facts } from '../facts.js';
import { render, templateText } from '../template.js';
import type { OutputFile } from '../tree.js';
import { diagramsOf } from './diagrams.js';
import { count, memoryRows, pinGroups, registerBlocks } from './tables.js';

/** The files of browser/, each after those that it imports. */
const SCRIPTS = ['dom', 'search', 'layout', 'blocks', 'drawing', 'viewer'];

const withoutSourceMap = (script: string): string => script.replace(/^\/\/# sourceMappingURL=.*/m, '').trim();

export function dataSheet(facts: Facts): OutputFile {
  const { design, modules } = facts.rtl;
  const diagrams = diagramsOf(facts.rtl);
  const text = render('data-sheet.html', {
    ...facts,
    top: design.name,
    isFlat: diagrams.length === 1,
    moduleCount: count(modules.length),
    pinCount: count(design.ports.length),
    registerBits: count(diagrams[0].total.registerBits),
    memoryBits: count(diagrams[0].total.memoryBits),
    pinGroups: pinGroups(facts.rtl),
    parameters: facts.parameters.map((parameter) => ({ ...parameter, value: String(parameter.value) })),
    memories: memoryRows(design.memories),
    blocks: registerBlocks(facts),
    interruptBits: Object.entries(facts.interrupts?.bits ?? {}).map(([name, bit]) => ({ name, bit })),
    // Nothing in the data may end its script element.
    diagrams: JSON.stringify(diagrams).replaceAll('<', '\\u003c'),
    style: templateText('data-sheet.css'),
    layoutScript: layoutScript(),
    script: SCRIPTS.map(compiledScript).join('\n'),
  });
  return { path: 'index.html', text };
}

function compiledScript(name: string): string {
  const script = readFileSync(join(PACKAGE_ROOT, 'dist/flows/gen/doc/browser', `${name}.js`), 'utf8');
  return withoutSourceMap(script).replace(/^import [^;]*;\n/gm, '');
}

/** Dagre, with its licence. The browser lays out only the diagram on show, so `gen` spends no time on that. */
function layoutScript(): string {
  const folder = dirname(createRequire(import.meta.url).resolve('@dagrejs/dagre'));
  const read = (name: string): string => withoutSourceMap(readFileSync(join(folder, name), 'utf8'));
  return `${read('dagre.min.js.LEGAL.txt')}\n${read('dagre.min.js')}`;
}

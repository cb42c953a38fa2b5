/** `syn/`: timing constraints, and scripts for Yosys, Vivado and Design Compiler. */

import Handlebars from 'handlebars';
import { SYNCHRONIZERS } from '../../../generators/cells/synchronizers.js';
import type { ResolvedSpec } from '../../spec/index.js';
import { Hierarchy } from '../../synth/hierarchy.js';
import type { Rtl } from '../rtl.js';
import { templateText } from '../template.js';
import type { OutputFile } from '../tree.js';
import { blocksOf } from './blocks.js';
import { constraintsOf } from './constraints.js';

/** These are the same for every design. They learn of it from `design.tcl` and `dc/defaults.sh`. */
const SCRIPTS = ['yosys.tcl', 'vivado.tcl', 'dc/launch.sh', 'dc/compile.tcl', 'dc/config.example.sh'];

/** One word of Tcl that means this text and nothing more, in whatever encoding the tool reads. */
function tcl(text: string): string {
  return text.replace(/[^\w./-]/g, (each) =>
    /[ -~]/.test(each) ? `\\${each}` : `\\u${each.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

const shell = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

function template(name: string): (context: object) => string {
  const fill = Handlebars.compile(templateText(`syn/${name}.hbs`), { noEscape: true });
  return (context) => fill(context, { helpers: { tcl, shell } });
}

export function synthesisFiles({ name, unit }: ResolvedSpec, { design, modules }: Rtl): OutputFile[] {
  const hierarchy = new Hierarchy(modules);
  const blocks = blocksOf(design, unit.partitions ?? [], hierarchy);
  const partitions = blocks
    .slice(1)
    .map(({ module }) => module)
    .sort();
  const facts = {
    name,
    top: design.name,
    partitions,
    synchronizers: hierarchy.moduleNames.filter((module) => module in SYNCHRONIZERS),
    topNames: partitions.join(' ') || design.name,
  };
  const sdc = template('constraints.sdc');
  return [
    ...blocks.map((block) => ({
      path: `sdc/${block.module}.sdc`,
      text: sdc({ module: block.module, ...constraintsOf(block) }),
    })),
    ...['design.tcl', 'dc/defaults.sh'].map((path) => ({ path, text: template(path)(facts) })),
    ...SCRIPTS.map((path) => ({ path, text: templateText(`syn/${path}.hbs`) })),
  ];
}

import { type Design, elaborate, printVerilog } from '../../dsl/index.js';
import type { Target } from '../../sim/unit.js';
import type { ResolvedSpec } from '../spec/index.js';
import type { OutputFile } from './tree.js';

/** Elaborates a spec. `files` are those of `rtl/`, by their paths within it. */
export function buildRtl({ unit, spec }: ResolvedSpec, target: Target): { design: Design; files: OutputFile[] } {
  const design = elaborate(unit.hardware(spec, { target }));
  const modules = printVerilog(design);
  return { design, files: [...modules, { path: 'files.f', text: modules.map(({ path }) => `${path}\n`).join('') }] };
}

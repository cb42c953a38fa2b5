import { type Design, elaborate, printVerilog } from '../../dsl/index.js';
import type { BenchPins } from '../../sim/soc/pins.js';
import type { Target } from '../../sim/unit.js';
import type { ResolvedSpec } from '../spec/index.js';
import { withBusAttributes } from './attributes.js';
import { type Bus, busesOf } from './buses.js';
import { macrosFor } from './macros.js';
import { checkPrefix, guardedIfShared, topName } from './prefix.js';
import type { OutputFile } from './tree.js';
import { faceOf, type IntegrationOptions, wrapped } from './wrap.js';

export interface Rtl {
  /** Its name is the top module's as printed, with any prefix. */
  readonly design: Design;
  /** The Verilog, by its paths within `rtl/`. */
  readonly modules: readonly OutputFile[];
  /** The same, and `files.f`. */
  readonly files: OutputFile[];
  /** Of an accelerator. */
  readonly face: BenchPins | undefined;
  readonly buses: readonly Bus[];
}

export function buildRtl(resolved: ResolvedSpec, target: Target, options: IntegrationOptions = {}): Rtl {
  const { unit, spec } = resolved;
  const { wrapper, prefix = '' } = options;
  checkPrefix(prefix);
  const face = faceOf(resolved, target, wrapper);
  const top = wrapped(() => unit.hardware(spec, { target }), resolved, target, wrapper);
  const design = elaborate(top, { memoryMacros: macrosFor(target, options.macros) });
  const buses = face ? busesOf(design.ports, face) : [];

  const name = topName(design, prefix);
  const modules = printVerilog(design, { rename: (module) => prefix + module }).map((file) => {
    if (wrapper && face && file.path === `${name}.v`)
      return { ...file, text: withBusAttributes(file.text, face, buses) };
    return prefix ? guardedIfShared(file) : file;
  });
  const list = { path: 'files.f', text: modules.map(({ path }) => `${path}\n`).join('') };
  return { design: { ...design, name }, modules, files: [...modules, list], face, buses };
}

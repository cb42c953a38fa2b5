/** A design's files to the netlist of its top module. */
import { InputError } from '../../../dsl/layout/index.js';
import type { Macros } from '../read/lexer.js';
import { parseModules } from '../read/modules.js';
import { describePlace, VerilogError, type Place, type Source } from '../read/source.js';
import type { ModuleSyntax } from '../read/syntax.js';
import type { Overrides } from './declarations.js';
import { elaborateModule } from './module.js';
import type { Netlist } from './netlist.js';

/** Supplies, in the subset and with its parameters applied, a module that none of the sources defines. */
export type ForeignModules = (name: string, overrides: Overrides, usedAt: Place) => Promise<Source>;

const DEEPEST_HIERARCHY = 256;

export async function elaborateDesign(
  top: string,
  sources: readonly Source[],
  foreign?: ForeignModules,
): Promise<Netlist> {
  const modules = parseAll(sources);
  if (!modules.has(top) && !foreign) throw new InputError(`no file of the design defines its top module, ${top}`);
  const netlists = new Map<string, Netlist>();
  let depth = 0;

  async function elaborate(name: string, overrides: Overrides, usedAt: Place): Promise<Netlist> {
    const module = modules.get(name);
    if (module) return elaborateModule(module, overrides, usedAt, find);
    if (!foreign) throw new VerilogError(usedAt, `no file defines the module ${name}`);
    const [rewritten] = parseModules(await foreign(name, overrides, usedAt), new Map());
    return elaborateModule({ ...rewritten, name }, [], usedAt, find);
  }

  async function find(name: string, overrides: Overrides, usedAt: Place): Promise<Netlist> {
    const key = [name, ...overrides.flatMap(({ key, value, width, signed }) => [key, value, width, signed])].join(' ');
    if (!netlists.has(key)) {
      if (++depth > DEEPEST_HIERARCHY) throw new VerilogError(usedAt, `the module ${name} contains itself`);
      netlists.set(key, await elaborate(name, overrides, usedAt));
      depth--;
    }
    return netlists.get(key)!;
  }

  return find(top, [], modules.get(top)?.place ?? { file: top, line: 1 });
}

function parseAll(sources: readonly Source[]): Map<string, ModuleSyntax> {
  const macros: Macros = new Map([['BURIN_COVER', '1']]);
  const modules = new Map<string, ModuleSyntax>();
  for (const module of sources.flatMap((source) => parseModules(source, macros))) {
    const { name, place } = module;
    const other = modules.get(name);
    if (other) throw new VerilogError(place, `the module ${name} is also defined at ${describePlace(other.place)}`);
    modules.set(name, module);
  }
  return modules;
}

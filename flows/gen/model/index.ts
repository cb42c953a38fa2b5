/** The standalone copy of a unit's golden model. ts-morph is used only to parse: a type checker would take seconds. */

import { dirname, join, posix } from 'node:path';
import { ts } from 'ts-morph';
import { PACKAGE_ROOT, pathWithin } from '../../package.js';
import type { ResolvedSpec } from '../../spec/index.js';
import type { OutputFile } from '../tree.js';
import { findEntry, infersUnitSchema, specTypeName } from './entry.js';
import { printType } from './literals.js';
import { printSelected } from './print.js';
import { scaffold, TRACE_TYPES, TRACE_VALUES } from './scaffold.js';
import { Selection } from './selection.js';
import { burinPath, Sources } from './sources.js';
import { specialiser } from './specialise.js';

export { NotStandalone } from './selection.js';

/** The files of `model/`, by their paths within it. Throws `NotStandalone` if the model needs more than Node. */
export function standaloneModel(resolved: ResolvedSpec): OutputFile[] {
  const sources = new Sources();
  const entry = findEntry(resolved, sources);
  const specType = specTypeName(entry, sources);
  let fullyTyped = true;

  const selection = new Selection(sources, {
    // In Burin's own models, whatever has the spec's type is the spec. A user's may hold several.
    specialise: specialiser(
      resolved.spec,
      ({ type }) =>
        type !== undefined && type.getText() === specType && burinPath(type.getSourceFile().fileName) !== undefined,
    ),
    foreignType(node) {
      const definesSpec = ts.isTypeAliasDeclaration(node.parent) && node.parent.name.text === specType;
      if (definesSpec || infersUnitSchema(node)) return printType(resolved.unit.schema);
      fullyTyped = false;
      return 'any';
    },
  });
  for (const name of entry.holder ? [entry.holder] : entry.functions) selection.addExport(entry.module, name);
  if (resolved.unit.kind === 'accelerator') {
    const traces = sources.open(join(PACKAGE_ROOT, 'sim/trace/index.ts'));
    for (const name of [...TRACE_VALUES, ...TRACE_TYPES]) selection.addExport(traces, name);
    selection.addExport(sources.open(join(PACKAGE_ROOT, 'sim/trace/batch.ts')), 'runStandalone');
  }
  selection.addEffects();

  const modules = [...selection.kept.keys()];
  const userRoot = commonFolder(modules.map(({ path }) => path).filter((path) => burinPath(path) === undefined));
  const copyOf = (file: string): string =>
    burinPath(file) === undefined ? `unit/${pathWithin(userRoot, file)}` : `src/${burinPath(file)}`;
  const specifierOf = (file: string, from: string): string =>
    posix
      .relative(posix.dirname(from), copyOf(file))
      .replace(/^(?!\.\.\/)/, './')
      .replace(/ts$/, 'js');

  const copies = modules.map((module) => {
    const path = copyOf(module.path);
    const relocate = (specifier: string): string => {
      const file = sources.fileOf(module, specifier);
      return file === undefined ? specifier : specifierOf(file, path);
    };
    return { path, text: printSelected(module, selection, relocate) };
  });
  const from = specifierOf(entry.module.path, 'index.ts').replace(/['\\]/g, '\\$&');
  const importGeneral = `import ${entry.holder ? `{ ${entry.holder} as general }` : '* as general'} from '${from}';`;
  return [...scaffold(resolved, { importGeneral, fullyTyped }), ...copies];
}

function commonFolder(files: readonly string[]): string {
  let folder = dirname(files.at(0) ?? '.');
  while (dirname(folder) !== folder && files.some((file) => pathWithin(folder, file) === undefined))
    folder = dirname(folder);
  return folder;
}

/** Cuts a golden model out of its sources. The compiler only parses them: a type checker would take seconds. */

import { dirname, join, posix, sep } from 'node:path';
import ts from '#typescript';
import { InputError } from '../../../dsl/layout/index.js';
import { PACKAGE_ROOT, pathWithin } from '../../package.js';
import type { OutputFile } from '../tree.js';
import { findEntry, infersUnitSchema, specTypeName } from './entry.js';
import { printSelected } from './print.js';
import type { ModelRequest } from './request.js';
import { scaffold, TRACE_TYPES, TRACE_VALUES } from './scaffold.js';
import { Selection } from './selection.js';
import { burinPath, Sources } from './sources.js';
import { specialise } from './specialise.js';

/** The files of `model/` by their paths within it, or why the model cannot stand alone. */
export type ModelCopy = { readonly files: readonly OutputFile[] } | { readonly obstacle: string };

export function copyModel(request: ModelRequest): ModelCopy {
  try {
    return { files: filesOf(request) };
  } catch (error) {
    if (error instanceof InputError) return { obstacle: error.message };
    throw error;
  }
}

function filesOf(request: ModelRequest): OutputFile[] {
  const sources = new Sources();
  const entry = findEntry(request, sources);
  const specType = specTypeName(entry, sources);
  // Only in the folder of one of Burin's own models does the name `spec` always mean this spec.
  const ownFolder = dirname(entry.module.path) + sep;
  let fullyTyped = true;

  const selection = new Selection(sources, {
    specialise: (node, { path }) =>
      path.startsWith(ownFolder) && burinPath(path) ? specialise(node, request.absentFeatures) : undefined,
    foreignType(node) {
      const definesSpec = ts.isTypeAliasDeclaration(node.parent) && node.parent.name.text === specType;
      if (definesSpec || infersUnitSchema(node)) return request.specType;
      fullyTyped = false;
      return 'any';
    },
  });
  for (const name of entry.holder ? [entry.holder] : entry.functions) selection.addExport(entry.module, name);
  if (request.kind === 'accelerator') {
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
  return [...scaffold(request, { importGeneral, fullyTyped }), ...copies];
}

function commonFolder(files: readonly string[]): string {
  let folder = dirname(files.at(0) ?? '.');
  while (dirname(folder) !== folder && files.some((file) => pathWithin(folder, file) === undefined))
    folder = dirname(folder);
  return folder;
}

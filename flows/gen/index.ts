/** `burin gen`: the output tree of a spec. */

import { join } from 'node:path';
import type { Target } from '../../sim/unit.js';
import { packageVersion } from '../package.js';
import type { ResolvedSpec } from '../spec/index.js';
import { MANIFEST, MANIFEST_FORMAT_VERSION, type Manifest, printManifest } from './manifest.js';
import { NotStandalone, standaloneModel } from './model/index.js';
import { buildRtl } from './rtl.js';
import { type OutputFile, writeTree } from './tree.js';

export interface GenerateOptions {
  /** By default `out/<name>`. */
  readonly out?: string;
  readonly target?: Target;
}

export interface Generated {
  readonly folder: string;
  readonly manifest: Manifest;
  readonly warnings: readonly string[];
}

export function generate(resolved: ResolvedSpec, { out, target = 'generic' }: GenerateOptions = {}): Generated {
  const { name, unit, spec } = resolved;
  const { design, files: rtl } = buildRtl(resolved, target);
  const files = within('rtl', rtl);
  const warnings = [];
  try {
    files.push(...within('model', standaloneModel(resolved)));
  } catch (error) {
    if (!(error instanceof NotStandalone)) throw error;
    warnings.push(`model/ was left out, because the golden model cannot stand alone: ${error.message}`);
  }

  const manifest: Manifest = {
    formatVersion: MANIFEST_FORMAT_VERSION,
    generator: { name: 'burin', version: packageVersion() },
    name,
    unit: unit.name,
    target,
    top: design.name,
    spec,
    clocks: design.clocks,
    rams: design.memories,
    files: [MANIFEST, ...files.map(({ path }) => path).sort()],
  };
  const folder = out ?? join('out', name);
  writeTree(folder, [...files, { path: MANIFEST, text: printManifest(manifest) }]);
  return { folder, manifest, warnings };
}

function within(folder: string, files: readonly OutputFile[]): OutputFile[] {
  return files.map(({ path, text }) => ({ path: `${folder}/${path}`, text }));
}

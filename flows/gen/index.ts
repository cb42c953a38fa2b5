/** `burin gen`: the output tree of a spec. */

import { join } from 'node:path';
import type { Target } from '../../sim/unit.js';
import { packageVersion } from '../package.js';
import type { ResolvedSpec } from '../spec/index.js';
import { MANIFEST, MANIFEST_FORMAT_VERSION, type Manifest, printManifest } from './manifest.js';
import { startModelCopy } from './model/index.js';
import { type OutputFile, writeTree } from './tree.js';
import type { IntegrationOptions } from './wrap.js';

export interface GenerateOptions extends IntegrationOptions {
  /** By default `out/<name>`. */
  readonly out?: string;
  readonly target?: Target;
}

export interface Generated {
  readonly folder: string;
  readonly manifest: Manifest;
  readonly warnings: readonly string[];
}

export async function generate(
  resolved: ResolvedSpec,
  { out, target = 'generic', wrapper, prefix, macros }: GenerateOptions = {},
): Promise<Generated> {
  const { name, unit, spec } = resolved;
  const copying = startModelCopy(resolved);
  // These load only now, so that the copy, which takes longest, is already under way.
  const [{ buildRtl }, { descriptionFiles }, { synthesisFiles }] = await Promise.all([
    import('./rtl.js'),
    import('./describe.js'),
    import('./syn/index.js'),
  ]);
  const built = buildRtl(resolved, target, { wrapper, prefix, macros });
  const { design, files: rtl } = built;
  const generator = { name: 'burin', version: packageVersion() } as const;
  const descriptions = descriptionFiles(resolved, { generator, name, target, wrapper, prefix }, built);
  descriptions.push(...within('syn', synthesisFiles(resolved, built)));
  const model = await copying.finish();
  const files = [...within('rtl', rtl), ...descriptions, ...within('model', 'files' in model ? model.files : [])];
  const warnings =
    'obstacle' in model ? [`model/ was left out, because the golden model cannot stand alone: ${model.obstacle}`] : [];

  const manifest: Manifest = {
    formatVersion: MANIFEST_FORMAT_VERSION,
    generator,
    name,
    unit: unit.name,
    target,
    wrapper,
    prefix: prefix || undefined,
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

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { DesignClock, DesignMemory } from '../../dsl/index.js';

export const MANIFEST = 'manifest.json';
export const MANIFEST_FORMAT_VERSION = 1;

/** What `manifest.json` says of an output tree. */
export interface Manifest {
  readonly formatVersion: number;
  readonly generator: { readonly name: 'burin'; readonly version: string };
  readonly name: string;
  readonly unit: string;
  readonly target: string;
  readonly wrapper?: string;
  readonly prefix?: string;
  readonly top: string;
  readonly spec: unknown;
  readonly clocks: readonly DesignClock[];
  readonly rams: readonly DesignMemory[];
  /** Every file that was generated, the manifest included. */
  readonly files: readonly string[];
}

export function printManifest(manifest: Manifest): string {
  return `${JSON.stringify(manifest, (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value), 2)}\n`;
}

/** The files that Burin wrote into a folder. None if it holds no manifest of ours, and never one outside it. */
export function filesListedIn(folder: string): string[] {
  if (!existsSync(join(folder, MANIFEST))) return [];
  try {
    const { generator, files } = JSON.parse(readFileSync(join(folder, MANIFEST), 'utf8')) as Manifest;
    const isInside = (path: string): boolean => path.split('/').every((step) => !/^\.{0,2}$|[\\:]/.test(step));
    return generator.name === 'burin' ? files.filter(isInside) : [];
  } catch {
    return [];
  }
}

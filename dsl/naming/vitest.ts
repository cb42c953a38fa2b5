import { fileURLToPath } from 'node:url';
import { compileSource } from './transform.js';

/** The part of Vite's plug-in interface that `burinNames` uses. */
export interface NamingPlugin {
  readonly name: string;
  readonly enforce: 'pre';
  transform(source: string, file: string): { code: string; map: string } | undefined;
}

const SOURCE_MAP = /^\/\/# sourceMappingURL=data:application\/json;base64,/m;

/**
 * A plug-in for `vitest.config.ts` that names signals after their variables, as `gen` does. Designs simulate the same
 * without it, but errors and waveforms then show only the names of ports, fields and signals named with `named`.
 */
export function burinNames(
  include: (file: string) => boolean = (file) => !file.includes('/node_modules/'),
): NamingPlugin {
  const runtime = fileURLToPath(import.meta.url.replace(/vitest(\.[jt]s)$/, 'runtime$1'));
  return {
    name: 'burin-names',
    enforce: 'pre',
    transform(source, file) {
      if (!file.endsWith('.ts') || !include(file)) return undefined;
      const [code, map] = compileSource(source, file, runtime).outputText.split(SOURCE_MAP);
      return { code, map: Buffer.from(map, 'base64').toString() };
    },
  };
}

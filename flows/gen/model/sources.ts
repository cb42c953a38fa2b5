/** The files that a golden model may draw on, and how names resolve between them. */

import { isBuiltin } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import type ts from '#typescript';
import { readText } from '../../../sim/trace/text.js';
import { PACKAGE_ROOT, pathWithin } from '../../package.js';
import { findTypeScript } from '../../spec/typescript-files.js';
import { SourceModule } from './source-module.js';

/** A name as `module` declares it, or all its exports for `*`. */
export interface Declared {
  readonly module: SourceModule;
  readonly name: string;
}

export interface Resolution {
  /** `foreign` is whatever a standalone model cannot hold: the hardware language, hardware, or an npm package. */
  readonly target: Declared | 'node' | 'foreign';
  /** The imports and exports that lead there. */
  readonly via: readonly { readonly module: SourceModule; readonly clause: ts.Node }[];
}

/** The path from the package's root, for one of Burin's own source files. */
export function burinPath(file: string): string | undefined {
  const path = file.startsWith(PACKAGE_ROOT) ? file.slice(PACKAGE_ROOT.length).replaceAll('\\', '/') : '';
  return /^(index\.ts$|(dsl|sim|generators|flows)\/)/.test(path) ? path : undefined;
}

/** The TypeScript source of a module, which may be given by its compiled file. */
export function sourceOf(file: string): string {
  const compiled = pathWithin(join(PACKAGE_ROOT, 'dist'), file);
  return (compiled === undefined ? file : join(PACKAGE_ROOT, compiled)).replace(/\.(m?)js$/, '.$1ts');
}

/** The language's entry and library also hold plain helpers, such as `UInt` and `range`, which a user's model may call. */
function isHardware(file: string): boolean {
  return /^dsl\/(?!layout\/|library\/|index\.ts)|^generators\/.*\/rtl\//.test(burinPath(file) ?? '');
}

export class Sources {
  private readonly modules = new Map<string, SourceModule>();
  private readonly files = new Map<string, string | undefined>();

  /** `text` replaces what is on disk. */
  open(file: string, text?: string): SourceModule {
    const known = text === undefined ? this.modules.get(file) : undefined;
    const module = known ?? new SourceModule(file, text ?? readText(file));
    this.modules.set(file, module);
    return module;
  }

  /** Undefined for a package, and for anything that is not TypeScript. */
  fileOf(from: SourceModule, specifier: string): string | undefined {
    if (specifier === 'burin') return join(PACKAGE_ROOT, 'index.ts');
    if (!specifier.startsWith('.')) return undefined;
    const key = `${from.path}#${specifier}`;
    if (!this.files.has(key)) this.files.set(key, findTypeScript(resolve(dirname(from.path), specifier)));
    return this.files.get(key);
  }

  /** What a top-level name means. Undefined for a global. */
  resolveName(module: SourceModule, name: string, seen = new Set<string>()): Resolution | undefined {
    if (module.declarations.has(name))
      return { target: isHardware(module.path) ? 'foreign' : { module, name }, via: [] };
    const link = module.imports.get(name);
    return (
      link &&
      passing(
        module,
        link.clause,
        this.follow(module, link.specifier, link.name, seen) ?? { target: 'foreign', via: [] },
      )
    );
  }

  resolveExport(module: SourceModule, name: string, seen = new Set<string>()): Resolution | undefined {
    if (seen.has(`${module.path}#${name}`)) return undefined;
    seen.add(`${module.path}#${name}`);
    const entry = module.exports.get(name);
    if (entry) {
      const found =
        entry.specifier === undefined
          ? this.resolveName(module, entry.name, seen)
          : this.follow(module, entry.specifier, entry.name, seen);
      return found && entry.clause ? passing(module, entry.clause, found) : found;
    }
    for (const { specifier, clause } of module.starExports) {
      const found =
        this.fileOf(module, specifier) === undefined ? undefined : this.follow(module, specifier, name, seen);
      if (found) return passing(module, clause, found);
    }
    return undefined;
  }

  follow(from: SourceModule, specifier: string, name: string, seen = new Set<string>()): Resolution | undefined {
    const file = this.fileOf(from, specifier);
    if (file === undefined) return { target: isBuiltin(specifier) ? 'node' : 'foreign', via: [] };
    const module = this.open(file);
    return name === '*'
      ? { target: isHardware(file) ? 'foreign' : { module, name }, via: [] }
      : this.resolveExport(module, name, seen);
  }
}

function passing(module: SourceModule, clause: ts.Node, { target, via }: Resolution): Resolution {
  return { target, via: [{ module, clause }, ...via] };
}

/** The modules, instances and registers of a design, under the names that its Verilog and so every tool has for them. */

import type { OutputFile } from '../gen/tree.js';

export interface PrintedModule {
  readonly file: OutputFile;
  /** Each instance's module. */
  readonly instances: ReadonlyMap<string, string>;
  readonly registers: ReadonlySet<string>;
}

const INSTANCE = /^ {2}([\w$]+)(?: #\(.*\))? ([\w$]+) \($/gm;
const REGISTER = /^ {2}(?:output )?reg +(?:signed )?(?:\[\d+:0\] )? *([\w$]+)/gm;

export const isBlackBoxFile = ({ path }: OutputFile): boolean => path.startsWith('blackbox/');

export class Hierarchy {
  readonly #files = new Map<string, OutputFile>();
  readonly #modules = new Map<string, PrintedModule>();

  /** `files` are those of `rtl/`, as Burin printed them. */
  constructor(private readonly files: readonly OutputFile[]) {
    for (const file of files) {
      const name = /([^/]+)\.v$/.exec(file.path)?.[1];
      if (name && !isBlackBoxFile(file)) this.#files.set(name, file);
    }
  }

  get moduleNames(): string[] {
    return [...this.#files.keys()];
  }

  /** Whether a module is one that the integrator replaces. */
  isCell(name: string): boolean {
    return this.#files.get(name)?.path.startsWith('cells/') ?? false;
  }

  /** Undefined for a black box. */
  module(name: string): PrintedModule | undefined {
    const file = this.#files.get(name);
    if (file && !this.#modules.has(name)) {
      this.#modules.set(name, {
        file,
        instances: new Map([...file.text.matchAll(INSTANCE)].map(([, module, instance]) => [instance, module])),
        registers: new Set([...file.text.matchAll(REGISTER)].map(([, register]) => register)),
      });
    }
    return this.#modules.get(name);
  }

  /** Follows the steps of a path for as long as they name instances, and returns the module of each. */
  modulesAlong(top: string, steps: readonly string[]): string[] {
    const modules: string[] = [];
    for (const step of steps) {
      const module = this.module(modules.at(-1) ?? top)?.instances.get(step);
      if (module === undefined) break;
      modules.push(module);
    }
    return modules;
  }

  /** The files that a module needs. A black box may use any module, so with one that is all of them. */
  filesOf(top: string): OutputFile[] {
    const names = new Set([top]);
    for (const name of names) {
      const module = this.module(name);
      if (!module) return this.files.filter((file) => file.path.endsWith('.v') || isBlackBoxFile(file));
      for (const child of module.instances.values()) names.add(child);
    }
    return [...this.#files].flatMap(([name, file]) => (names.has(name) ? file : []));
  }
}

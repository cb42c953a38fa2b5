/** Where this copy of Burin keeps its files, whether it runs compiled from dist/ or, under vitest, from source. */

import { readFileSync } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

export const RUNS_COMPILED = import.meta.url.endsWith('.js');

export const PACKAGE_ROOT = fileURLToPath(new URL(RUNS_COMPILED ? '../..' : '..', import.meta.url));

export function packageVersion(): string {
  return (JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8')) as { version: string }).version;
}

/** The path of `file` from `folder`, with forward slashes, or undefined if it lies outside. */
export function pathWithin(folder: string, file: string): string | undefined {
  const steps = relative(folder, file).split(sep);
  return steps[0] === '..' || isAbsolute(relative(folder, file)) ? undefined : steps.join('/');
}

/** A file's path as a message shows it: from the working folder if it lies below that. */
export function shownPath(file: string): string {
  return pathWithin(process.cwd(), file) || file;
}

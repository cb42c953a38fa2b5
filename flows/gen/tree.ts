/** Replaces a tree of generated files, whole or not at all, and touches nothing else in its folder. */

import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError } from '../../dsl/layout/index.js';
import { accessing } from '../../sim/trace/text.js';
import { MANIFEST, filesListedIn } from './manifest.js';

export interface OutputFile {
  /** From the tree's root, with forward slashes. */
  readonly path: string;
  readonly text: string;
}

const STAGING = '.burin-partial-';
const ABANDONED_AFTER_MILLISECONDS = 60_000;

/**
 * `files` includes the manifest, whose list tells the next run which files are ours. All writing is done in a staging
 * folder. Only renames follow, and they are undone if one fails. A file that is already right keeps its time stamp.
 */
export function writeTree(folder: string, files: readonly OutputFile[]): void {
  accessing(folder, () => {
    fs.mkdirSync(folder, { recursive: true });
    // A run that was killed has left its manifest in its staging folder.
    const leftovers = fs
      .readdirSync(folder)
      .filter((name) => name.startsWith(STAGING))
      .map((name) => join(folder, name));
    const ours = new Set(
      [folder, ...leftovers.map((each) => join(each, 'new'))].flatMap((each) => filesListedIn(each)),
    );

    const changed = files.filter(({ path, text }) => !holds(join(folder, path), text));
    const foreign = changed.find(
      ({ path }) => stat(join(folder, path)) && (!ours.has(path) || stat(join(folder, path))?.isDirectory()),
    );
    if (foreign) {
      throw new InputError(
        `${join(folder, foreign.path)}: Burin did not write this, and will not replace it. Move it, or choose another --out`,
      );
    }
    const kept = new Set(files.map(({ path }) => path));
    const stale = [...ours].filter((path) => !kept.has(path) && stat(join(folder, path))?.isFile());

    if (changed.length + stale.length > 0) uninterrupted(() => commit(folder, changed, stale));
    for (const path of stale) removeEmptyFolders(folder, dirname(path));
    for (const leftover of leftovers) {
      const age = Date.now() - (stat(leftover)?.mtimeMs ?? Infinity);
      if (age > ABANDONED_AFTER_MILLISECONDS) fs.rmSync(leftover, { recursive: true, force: true });
    }
  });
}

function commit(folder: string, changed: readonly OutputFile[], stale: readonly string[]): void {
  const staging = fs.mkdtempSync(join(folder, STAGING));
  const undo: (() => void)[] = [];
  const move = (from: string, to: string): void => {
    const created = fs.mkdirSync(dirname(to), { recursive: true });
    if (created !== undefined) undo.push(() => fs.rmSync(created, { recursive: true }));
    fs.renameSync(from, to);
    undo.push(() => fs.renameSync(to, from));
  };
  try {
    for (const { path, text } of changed) {
      fs.mkdirSync(dirname(join(staging, 'new', path)), { recursive: true });
      fs.writeFileSync(join(staging, 'new', path), text);
    }
    const paths = changed.map(({ path }) => path).sort((a, b) => Number(a === MANIFEST) - Number(b === MANIFEST));
    for (const path of stale) move(join(folder, path), join(staging, 'old', path));
    for (const path of paths) {
      accessing(join(folder, path), () => {
        if (stat(join(folder, path))) move(join(folder, path), join(staging, 'old', path));
        move(join(staging, 'new', path), join(folder, path));
      });
    }
  } catch (error) {
    for (const step of undo.reverse()) step();
    throw error;
  } finally {
    fs.rmSync(staging, { recursive: true, force: true });
  }
}

/** A signal that has a listener waits for synchronous code to finish. */
function uninterrupted(action: () => void): void {
  const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'];
  const ignore = (): void => undefined;
  for (const signal of signals) process.on(signal, ignore);
  try {
    action();
  } finally {
    for (const signal of signals) process.off(signal, ignore);
  }
}

function stat(path: string): fs.Stats | undefined {
  try {
    return fs.lstatSync(path);
  } catch {
    return undefined;
  }
}

function holds(path: string, text: string): boolean {
  return stat(path)?.isFile() === true && fs.readFileSync(path, 'utf8') === text;
}

function removeEmptyFolders(root: string, path: string): void {
  for (let at = path; at !== '.'; at = dirname(at)) {
    if (!stat(join(root, at))?.isDirectory() || fs.readdirSync(join(root, at)).length > 0) return;
    fs.rmdirSync(join(root, at));
  }
}

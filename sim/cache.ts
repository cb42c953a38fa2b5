/** A cache of builds, addressed by content and shared by every simulator. Deleting it is always safe. */
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError } from '../dsl/layout/index.js';

export interface BuildKey {
  /** A lower-case word that starts the entry's name, such as `verilator`. */
  readonly kind: string;
  /** The folder of the code that does the build: `new URL('.', import.meta.url)`. All its files are part of the key. */
  readonly compiler: URL;
  /** Everything else that the result depends on: sources, options, a tool's version. */
  readonly inputs: readonly (string | Uint8Array)[];
}

const ENTRY_NAME = /^[a-z]+-[0-9a-f]{32}(\.partial-\w+)?$/;
const DAY_MILLISECONDS = 24 * 60 * 60 * 1000;
const DAYS_KEPT = { complete: 14, partial: 1 };

/** `BURIN_CACHE`, or else `burin` in the user's cache folder. */
export function cacheFolder(): string {
  const { BURIN_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (BURIN_CACHE) return resolve(BURIN_CACHE);
  if (XDG_CACHE_HOME) return resolve(XDG_CACHE_HOME, 'burin');
  if (process.platform === 'win32' && LOCALAPPDATA) return join(LOCALAPPDATA, 'burin');
  return join(homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache', 'burin');
}

/**
 * Returns the folder that holds the build for `key`, and calls `build` to fill an empty one if there is none yet.
 * That folder is then renamed into place, so no run sees half an entry, and nothing in it may hold its own path.
 */
export async function cachedBuild(key: BuildKey, build: (folder: string) => void | Promise<void>): Promise<string> {
  const root = cacheFolder();
  const entry = join(root, `${key.kind}-${digest([compilerDigest(key.compiler), ...key.inputs])}`);
  if (fs.existsSync(entry)) {
    bestEffort(() => fs.utimesSync(entry, new Date(), new Date()));
    return entry;
  }
  const partial = makePartial(root, entry);
  try {
    await build(partial);
    publish(partial, entry);
  } finally {
    fs.rmSync(partial, { recursive: true, force: true });
  }
  bestEffort(() => removeUnused(root));
  return entry;
}

function digest(parts: readonly (string | Uint8Array)[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(`${part.length}:`).update(part);
  return hash.digest('hex').slice(0, 32);
}

const compilerDigests = new Map<string, string>();

function compilerDigest(compiler: URL): string {
  const folder = fileURLToPath(compiler);
  if (!compilerDigests.has(folder)) {
    const names = fs.readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort();
    const files = names.filter((name) => fs.statSync(join(folder, name), { throwIfNoEntry: false })?.isFile());
    compilerDigests.set(folder, digest(files.flatMap((name) => [name, fs.readFileSync(join(folder, name))])));
  }
  return compilerDigests.get(folder)!;
}

function makePartial(root: string, entry: string): string {
  try {
    fs.mkdirSync(root, { recursive: true });
    return fs.mkdtempSync(`${entry}.partial-`);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new InputError(`cannot write to the build cache ${root} (${code}); set BURIN_CACHE to a writable folder`);
  }
}

function publish(partial: string, entry: string): void {
  try {
    fs.renameSync(partial, entry);
  } catch (error) {
    // Another run may have finished the same build first.
    if (!fs.existsSync(entry)) throw error;
  }
}

/** Only names of our own form are touched, since BURIN_CACHE may be a folder that holds other things too. */
function removeUnused(root: string): void {
  for (const name of fs.readdirSync(root)) {
    const match = ENTRY_NAME.exec(name);
    if (!match) continue;
    const path = join(root, name);
    const idleDays = (Date.now() - fs.statSync(path).mtimeMs) / DAY_MILLISECONDS;
    if (idleDays < (match[1] ? DAYS_KEPT.partial : DAYS_KEPT.complete)) continue;
    // An interrupted removal must not leave half an entry under a complete one's name.
    const doomed = match[1] ? path : `${path}.partial-removed`;
    fs.renameSync(path, doomed);
    fs.rmSync(doomed, { recursive: true, force: true });
  }
}

/** Housekeeping may lose a race with another run, or meet a read-only cache; neither should fail a build. */
function bestEffort(action: () => void): void {
  try {
    action();
  } catch {
    return;
  }
}

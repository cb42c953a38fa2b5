import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { cachedBuild, cacheFolder } from '../../sim/cache.js';

let scratch: string;
beforeEach(() => {
  scratch = mkdtempSync(join(tmpdir(), 'burin-cache-'));
  vi.stubEnv('BURIN_CACHE', join(scratch, 'cache'));
});
afterEach(() => {
  vi.unstubAllEnvs();
  rmSync(scratch, { recursive: true });
});

function key(inputs: string[], code = 'first') {
  mkdirSync(join(scratch, code), { recursive: true });
  writeFileSync(join(scratch, code, 'compiler.js'), code);
  return { kind: 'test', compiler: pathToFileURL(join(scratch, code)), inputs };
}
const write = (folder: string) => writeFileSync(join(folder, 'result'), 'built');

test('builds once for each content and each compiler', async () => {
  const build = vi.fn(write);
  const entry = await cachedBuild(key(['ab', 'c']), build);
  expect(await cachedBuild(key(['ab', 'c']), build)).toBe(entry);
  expect(build).toHaveBeenCalledTimes(1);
  expect(await cachedBuild(key(['a', 'bc']), build)).not.toBe(entry);
  expect(await cachedBuild(key(['ab', 'c'], 'second'), build)).not.toBe(entry);
});

test('a failed build leaves nothing, and concurrent builds agree on one entry', async () => {
  await expect(cachedBuild(key([]), () => Promise.reject(new Error('broken')))).rejects.toThrow('broken');
  expect(readdirSync(cacheFolder())).toEqual([]);
  const entries = await Promise.all([cachedBuild(key([]), write), cachedBuild(key([]), write)]);
  expect(entries.map((entry) => readFileSync(join(entry, 'result'), 'utf8'))).toEqual(['built', 'built']);
  expect(readdirSync(cacheFolder())).toHaveLength(1);
});

test("removes its own unused entries and nothing of the user's", async () => {
  const unused = await cachedBuild(key(['old']), write);
  const notes = join(cacheFolder(), 'notes');
  mkdirSync(notes);
  for (const path of [unused, notes]) utimesSync(path, 0, 0);
  await cachedBuild(key(['new']), write);
  expect([existsSync(unused), existsSync(notes)]).toEqual([false, true]);
});

test('says what to do when the cache cannot be written', async () => {
  writeFileSync(cacheFolder(), '');
  await expect(cachedBuild(key([]), write)).rejects.toThrow(/cannot write to the build cache .* set BURIN_CACHE/);
});

import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'vitest';
import { burin } from '../../support/cli.js';
import { ROOT } from '../../support/needs.js';
import { filesIn, scratch } from '../../support/scratch.js';

export const LINK = join(ROOT, 'test/flows/synth/unit/link.ts');

/** A name that Tcl or a shell would run, or split, if it were not quoted. */
export const AWKWARD_NAME = `a b'c"d[exit 7]$(exit 7)\`exit 7\`;{é#`;

export function run(command: string, args: string[], cwd: string, env: Record<string, string> = {}) {
  const options = {
    cwd,
    env: { ...process.env, ...env },
    encoding: 'utf8',
    input: '',
    timeout: 600_000,
    maxBuffer: 2 ** 28,
  } as const;
  const { status, stdout, stderr } = spawnSync(command, args, options);
  return { status, stdout, stderr };
}

const trees = new Map<string, Record<string, string>>();

/** A new folder with the output tree of a spec in `out/`. Each tree is generated once. */
export function generated(args: string[], files: Record<string, string> = {}) {
  const key = args.join(' ');
  if (!trees.has(key)) {
    const folder = scratch(files);
    const { status, stderr } = burin(folder, 'gen', ...args, '--out', 'out');
    expect(status, stderr).toBe(0);
    trees.set(key, filesIn(folder));
  }
  return scratch(trees.get(key));
}

import { spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { ROOT } from './needs.js';

export function node(args: string[], cwd?: string) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8', timeout: 110_000 });
  return { status, stdout, stderr };
}

/** Compiles standalone models, given by their paths from `folder`, where no package but @types/node is installed. */
export function compileModels(folder: string, ...models: string[]) {
  mkdirSync(join(folder, 'node_modules/@types'), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules/@types/node'), join(folder, 'node_modules/@types/node'), 'junction');
  const { status, stdout } = node([join(ROOT, 'node_modules/typescript/bin/tsc'), '--build', ...models], folder);
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
}

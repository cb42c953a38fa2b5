import { join } from 'node:path';
import { ROOT } from './needs.js';
import { node } from './standalone.js';

/** Runs the compiled `burin` command in `folder`. `npm test` builds it first. */
export function burin(folder: string, ...args: string[]) {
  const result = node([join(ROOT, 'bin/burin.js'), ...args], folder);
  return {
    ...result,
    get lines() {
      return result.stdout
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line));
    },
  };
}

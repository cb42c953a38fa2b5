/** The WebAssembly build of Yosys as a program. It sees the working folder and no other, and writes its new files there. */

import { readdirSync, readFileSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { Exit, runYosys, type Tree } from '@yowasp/yosys';

function treeOf(folder: string): Tree {
  return Object.fromEntries(
    readdirSync(folder, { withFileTypes: true }).map((entry) => {
      const path = join(folder, entry.name);
      return [entry.name, entry.isDirectory() ? treeOf(path) : readFileSync(path)];
    }),
  );
}

const writingTo =
  (descriptor: number) =>
  (bytes: Uint8Array | null): void =>
    void (bytes && writeSync(descriptor, bytes));

const before = treeOf('.');
try {
  const options = { stdout: writingTo(1), stderr: writingTo(2), decodeASCII: false };
  const after = await runYosys(process.argv.slice(2), before, options);
  for (const [name, contents] of Object.entries(after ?? {}))
    if (contents instanceof Uint8Array && !(name in before)) writeFileSync(name, contents);
} catch (error) {
  if (!(error instanceof Exit))
    console.error(`ERROR: ${String(error)}. The embedded Yosys has 4 GB; a native one has no limit.`);
  process.exitCode = 1;
}

import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

/** A folder that lasts until the test file ends. */
export function scratchFolder(prefix = 'burin test ') {
  const folder = mkdtempSync(join(tmpdir(), prefix));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function verilogIn(folder: string, top: string, text: string, clocks = ['clk']) {
  const file = join(mkdtempSync(join(folder, 'rtl-')), `${top}.v`);
  writeFileSync(file, text);
  return { top, files: [file], clocks };
}

import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const SHARED = fileURLToPath(new URL('../../../shared', import.meta.url));

export const OSU_LIBRARY = '/usr/share/qflow/tech/osu018/osu018_stdcells.lib';

type Need =
  | 'shared'
  | 'verilator'
  | 'iverilog'
  | 'yosys'
  | 'gcc'
  | 'chromium'
  | 'xmllint'
  | 'sta'
  | 'tclsh'
  | 'nextpnr-ice40'
  | 'osu018';

const isPresent = (need: Need) =>
  need === 'shared' || need === 'osu018'
    ? existsSync(need === 'shared' ? SHARED : OSU_LIBRARY)
    : !spawnSync(need, [['gcc', 'chromium', 'xmllint'].includes(need) ? '--version' : '-V']).error;

/** A suite that says it was skipped where something it needs is absent. Under `.ci/run` that is a failure instead. */
export function describeWith(needs: Need[], title: string, body: () => void) {
  const absent = needs.filter((need) => !isPresent(need)).join(' and ');
  if (!absent) return describe(title, body);
  if (process.env.BURIN_FORBID_SKIPS) throw new Error(`"${title}" needs ${absent}`);
  return describe(title, (test) => test.skip(`skipped: needs ${absent}`));
}

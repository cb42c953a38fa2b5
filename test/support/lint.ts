import { spawnSync } from 'node:child_process';
import { devNull } from 'node:os';
import { expect } from 'vitest';
import { elaborate, type Module, printVerilog } from '../../dsl/index.js';
import { scratch } from './scratch.js';

/** What `describeWith` must be given by a suite that lints. */
export const LINTERS: ['verilator', 'iverilog', 'yosys'] = ['verilator', 'iverilog', 'yosys'];

export type Linter = (typeof LINTERS)[number];

/** All that the tools have to say about these Verilog files, which is '' if they are clean. Call it inside a test. */
export function lintFiles(top: string, files: readonly { path: string; text: string }[], linters: Linter[] = LINTERS) {
  const cwd = scratch(Object.fromEntries(files.map(({ path, text }) => [path, text])));
  const paths = files.map(({ path }) => path);
  const script = `read_verilog ${paths.join(' ')}; hierarchy -check -top ${top}; proc; check -assert`;
  const argumentsOf = {
    verilator: ['--lint-only', '-Wall', '--top-module', top, ...paths],
    iverilog: ['-g2005', '-o', devNull, '-s', top, ...paths],
    yosys: ['-q', '-p', script],
  };
  const complaints = linters.map((tool) => {
    const run = spawnSync(tool, argumentsOf[tool], { cwd, encoding: 'utf8', timeout: 300_000, maxBuffer: 2 ** 28 });
    const said = `${run.error ?? ''}${run.stdout ?? ''}${run.stderr ?? ''}`;
    return said || run.status !== 0 ? `${tool} (exit code ${run.status}):\n${said}` : '';
  });
  return complaints.join('');
}

/** Fails unless `verilator --lint-only -Wall`, `iverilog -g2005` and Yosys's `check -assert` all take a module silently. */
export function expectLintClean(top: Module<unknown>, linters: Linter[] = LINTERS) {
  const design = elaborate(top);
  expect(lintFiles(design.name, printVerilog(design), linters)).toBe('');
}

import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { InputError } from '../../dsl/layout/index.js';
import { PACKAGE_ROOT } from '../package.js';
import type { YosysChoice } from './flows.js';
import type { Job } from './job.js';

export interface Yosys {
  readonly description: string;
  readonly command: Job['command'];
}

/** The oldest version that has every pass of our recipes. */
const OLDEST_MINOR = 23;

export async function findYosys(choice: YosysChoice): Promise<Yosys> {
  if (choice === 'embedded') return embedded();
  const banner = spawnSync('yosys', ['-V'], { encoding: 'utf8' }).stdout ?? '';
  const [, version, major, minor] = /^Yosys ((\d+)\.(\d+))/.exec(banner) ?? [];
  if (Number(major) > 0 || Number(minor) >= OLDEST_MINOR)
    return { description: `native ${version}`, command: ['yosys'] };
  if (choice === 'auto') return embedded();
  const problem = version ? `is version ${version}` : 'was not found on the PATH';
  throw new InputError(`yosys ${problem}; install 0.${OLDEST_MINOR} or later, or use --yosys embedded`);
}

async function embedded(): Promise<Yosys> {
  const { version } = await import('@yowasp/yosys');
  return {
    description: `embedded ${version.split('.').slice(0, 2).join('.')}`,
    command: [process.execPath, join(PACKAGE_ROOT, 'dist/flows/synth/embedded-yosys.js')],
  };
}

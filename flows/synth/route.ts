/** Placing and routing for an iCE40, with nextpnr. */

import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../dsl/layout/index.js';
import type { Routing } from './flows.js';
import type { Job } from './job.js';
import { FILES } from './recipes.js';

const NEXTPNR = 'nextpnr-ice40';
const REPORT = 'routing.json';

/** Each device's package with the most pins, since every port of the design takes one. */
const PACKAGES: Readonly<Record<string, string>> = {
  lp384: 'cm49',
  lp1k: 'cm121',
  lp4k: 'cm225',
  lp8k: 'cm225',
  hx1k: 'tq144',
  hx4k: 'tq144',
  hx8k: 'ct256',
  up3k: 'sg48',
  up5k: 'sg48',
};

interface Report {
  readonly fmax: Readonly<Record<string, { readonly achieved: number }>>;
  readonly utilization: { readonly ICESTORM_LC: { readonly used: number } };
}

export interface Router {
  readonly command: Job['command'];
  read(folder: string): Routing;
}

export function findRouter(choice: string | true): Router {
  const [, device = '', named] = /^(\w+)(?::(\w+))?$/.exec(choice === true ? 'hx8k' : choice.toLowerCase()) ?? [];
  if (!Object.hasOwn(PACKAGES, device)) {
    const devices = Object.keys(PACKAGES).join(', ');
    throw new InputError(`--route ${choice} is no iCE40; it takes one of ${devices}, with a package as in hx8k:ct256`);
  }
  if (spawnSync(NEXTPNR, ['--version']).error)
    throw new InputError(`${NEXTPNR} was not found on the PATH; install it, or leave out --route`);
  const housing = named ?? PACKAGES[device];
  const files = ['--json', FILES.json, '--report', REPORT];
  return {
    command: [NEXTPNR, `--${device}`, '--package', housing, ...files, '--seed', '1', '--timing-allow-fail'],
    read(folder) {
      const { fmax, utilization } = JSON.parse(readFileSync(join(folder, REPORT), 'utf8')) as Report;
      // nextpnr names a clock after its pin and the buffers behind it.
      const clocks = Object.entries(fmax).map(([net, { achieved }]) => [
        net.split('$')[0],
        Number(achieved.toFixed(1)),
      ]);
      return {
        device: `${device}:${housing}`,
        logicCells: utilization.ICESTORM_LC.used,
        clocksMhz: Object.fromEntries(clocks) as Record<string, number>,
      };
    },
  };
}

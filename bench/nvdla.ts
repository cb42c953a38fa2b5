/** How quickly NVDLA is generated and simulated. `pinbench`, a C++ bench under Verilator, is the yardstick. */

import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../flows/package.js';
import { attempt, type Figure, measureGen, runBurin, runNode } from './benchmark.js';

const SHARED = join(PACKAGE_ROOT, '../shared/nvdla');
const PINBENCH = join(SHARED, 'pinbench/pinbench');
const SHORT_TRACE = join(SHARED, 'traces/nvidia/nv_small/dc_1x1x8_1x1x8x1_int8_0');
const LONG_TRACE = join(SHARED, 'traces/nvidia/nv_small/dc_32x26x76_6x3x76x16_int8_0');
const LEAST_SHARE_OF_PINBENCH = 0.2;

export function* nvdla(folder: string): Iterable<Figure> {
  yield* measureGen(folder, 'nv_small', { seconds: 3, megabytes: 500 });
  yield* measureGen(folder, 'nv_large', { seconds: 6, megabytes: 1000 });
  if (!existsSync(SHARED)) {
    yield { name: 'simulation', skipped: 'needs the traces and pinbench in ../shared' };
    return;
  }
  const name = 'first sim of a short trace, empty cache';
  yield* attempt(name, () => [
    { name, value: runBurin(folder, 'sim', '--spec', 'nv_small', SHORT_TRACE).seconds, unit: 's', atMost: 20 },
  ]);
  yield* attempt('long convolution', () => measureSpeeds(folder));
}

function* measureSpeeds(folder: string): Iterable<Figure> {
  const rtl = join(folder, 'speed/rtl');
  runBurin(folder, 'gen', '--spec', 'nv_small', '--out', join(folder, 'speed'));
  const hasVerilator = !spawnSync('verilator', ['--version']).error;

  let yardstick: number | undefined;
  if (hasVerilator) {
    runNode([PINBENCH, 'build', join(rtl, 'files.f'), join(folder, 'pinbench')]);
    const { stdout } = runNode([PINBENCH, 'run', join(folder, 'pinbench'), LONG_TRACE]);
    const { totalCycles, seconds } = JSON.parse(stdout) as { totalCycles: number; seconds: number };
    yardstick = totalCycles / seconds;
    yield { name: 'long convolution, pinbench', value: yardstick, unit: 'cycles/s' };
  } else {
    yield { name: 'long convolution, pinbench and verilator', skipped: 'needs Verilator' };
  }

  for (const simulator of hasVerilator ? ['builtin', 'verilator'] : ['builtin']) {
    const name = `long convolution, ${simulator}`;
    yield* attempt(name, function* () {
      const { stdout } = runBurin(
        folder,
        'sim',
        '--spec',
        'nv_small',
        '--rtl',
        rtl,
        '--simulator',
        simulator,
        '--json',
        LONG_TRACE,
      );
      const { simulatedCycles, seconds } = JSON.parse(stdout) as { simulatedCycles: number; seconds: number };
      const value = simulatedCycles / seconds;
      yield { name, value, unit: 'cycles/s' };
      if (yardstick)
        yield { name: `${name} / pinbench`, value: value / yardstick, unit: '', atLeast: LEAST_SHARE_OF_PINBENCH };
    });
  }
}

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { burin } from '../../support/cli.js';
import { describeWith, OSU_LIBRARY, ROOT, SHARED } from '../../support/needs.js';
import { filesIn, scratch } from '../../support/scratch.js';
import { generated, LINK, run } from './support.js';

function synth(spec: string, ...args: string[]) {
  const result = burin(scratch(), 'synth', '--spec', spec, '--json', ...args);
  expect(result.status, result.stderr).toBe(0);
  return result.lines[0];
}

describeWith(['yosys', 'osu018'], 'burin synth with a Liberty file', () => {
  test.each(['native', 'embedded'])(
    'the %s Yosys gives area by engine, and the longest path by its source names',
    (yosys) => {
      const result = synth(LINK, '--liberty', OSU_LIBRARY, '--yosys', yosys);
      expect(result).toMatchObject({ flow: 'asic', top: 'link', latches: 1, ramBits: 16 * 8 });
      const engines = Object.fromEntries(result.engines.map((engine: { name: string }) => [engine.name, engine]));
      expect(engines['crosser.fifo_16'].ramBits).toBe(128);
      // Its words, and for each side 2 bits of address, 3 of Gray code and 9 in synchronizers.
      expect(engines['crosser.fifo_4'].flipFlops).toBe(4 * 8 + 2 * 14);
      expect(engines['math'].cells).toBeGreaterThan(100);
      expect(result.engines.reduce((sum: number, { area }: { area: number }) => sum + area, 0)).toBe(result.area);
      expect(result.criticalPath).toMatchObject({
        from: expect.stringMatching(/^math\.operand\[\d\]$/),
        to: expect.stringMatching(/^math\.product\[\d+\]$/),
      });
      expect(result.criticalPath.gates.length).toBeGreaterThan(8);
    },
  );

  test("the library's gates pass the workloads, and fail them once one is changed", () => {
    const folder = scratch();
    const spec = ['--spec', 'mac_array_small', '--set', 'channels=2', '--set', 'kernels=1'];
    const { stdout } = burin(
      folder,
      'synth',
      ...spec,
      '--liberty',
      OSU_LIBRARY,
      '--netlist',
      'gates',
      '--keep',
      'my job',
    );
    expect(stdout).toMatch(
      /^Engine +Area +Cells[^]*^Total +[\d,]+ [^]*^Critical path: \d\.\d\d ns through \d+ gates$/m,
    );
    expect(readdirSync(join(folder, 'my job'))).toEqual(expect.arrayContaining(['synthesis.ys', 'yosys.log']));
    const simulate = () => burin(folder, 'sim', ...spec, '--rtl', 'gates').status;
    expect(simulate()).toBe(0);
    const top = join(folder, 'gates/mac_array.v');
    writeFileSync(top, readFileSync(top, 'utf8').replace(' XNOR2X1 ', ' XOR2X1 '));
    expect(simulate()).toBe(1);
  });

  test('one partition can be synthesised alone, and macros count as RAM', () => {
    expect(synth(LINK, '--module', 'math')).toMatchObject({ top: 'squarer', ramBits: 0, latches: 1 });
    expect(synth('RAMDP_8X66_GL_M1_E2', '--keep-hierarchy')).toMatchObject({ ramBits: 8 * 66, flipFlops: 0 });
  });
});

describeWith(['yosys', 'osu018', 'shared'], 'burin synth beside the yardstick', () => {
  test.each(['asic', 'fpga'])('gives its %s figures', (mode) => {
    const spec = mode === 'asic' ? 'axi_reader_large' : 'axi_reader_small';
    const rtl = join(generated(['--spec', spec]), 'out/rtl');
    const files = readFileSync(join(rtl, 'files.f'), 'utf8').trim().split('\n');
    const theirs = JSON.parse(
      run(join(SHARED, 'nvdla/yardstick'), [mode, files.at(-1)!.slice(0, -2), ...files], rtl).stdout,
    );
    const ours = synth(spec, ...(mode === 'asic' ? ['--liberty', OSU_LIBRARY] : ['--flow', 'xilinx']));
    const near = (a: number, b: number) => expect(Math.abs(a / b - 1), `${a} against ${b}`).toBeLessThan(0.05);
    expect(ours.flipFlops).toBe(theirs.flipFlops);
    if (mode === 'asic') {
      expect(ours.ramBits).toBe(theirs.ramBits);
      near(ours.area, theirs.logicAreaUm2);
      near(ours.criticalPath.delayNs * 1000, theirs.longestPathPs);
    } else {
      expect([ours.dsps, ours.blockRams, ours.lutRams]).toEqual([theirs.dsps, theirs.bram36, theirs.lutRamCells]);
      near(ours.luts, theirs.luts);
    }
  });
});

describeWith(['yosys', 'nextpnr-ice40'], 'burin synth for FPGAs', () => {
  test.each([
    ['xilinx', 'embedded'],
    ['ice40', 'embedded'],
    ['ecp5', 'embedded'],
    ['ecp5', 'native'],
  ])('%s, on the %s Yosys, finds the multiplier and the latch', (flow, yosys) => {
    const result = synth(LINK, '--flow', flow, '--yosys', yosys, '--module', 'squarer');
    expect(result).toMatchObject({ flow, latches: 1, dsps: flow === 'ice40' ? 0 : 1, blockRams: 0 });
    expect(result.luts).toBeGreaterThan(0);
  });

  test('a FIFO is placed and routed on an iCE40, with a rate for each clock', () => {
    const { routing, blockRams, ramBits } = synth(
      'async_fifo_small',
      '--set',
      'depth=512',
      '--flow',
      'ice40',
      '--route',
    );
    expect({ blockRams, ramBits, device: routing.device }).toEqual({
      blockRams: 1,
      ramBits: 4096,
      device: 'hx8k:ct256',
    });
    expect(Object.keys(routing.clocksMhz).sort()).toEqual(['read_clk', 'write_clk']);
    expect(routing.clocksMhz.read_clk).toBeGreaterThan(50);
  });

  test('a design that does not fit, or that Yosys cannot read, fails with the reason', () => {
    const crowded = burin(
      scratch(),
      'synth',
      '--spec',
      'fifo_small',
      '--set',
      'width=32',
      '--flow',
      'ice40',
      '--route',
      'up5k',
    );
    expect([crowded.status, crowded.stderr]).toEqual([1, expect.stringContaining('error: nextpnr failed: ERROR: ')]);
    const broken = burin(
      scratch({ ...filesIn(dirname(LINK)), 'tick.v': 'module tick (\n;' }),
      'synth',
      '--spec',
      'link.ts',
    );
    expect([broken.status, broken.stderr]).toEqual([
      1,
      expect.stringMatching(/error: yosys failed: .*blackbox\/tick\.v:2: ERROR: syntax error/),
    ]);
  });

  test('an interrupted run stops Yosys, and leaves nothing behind', async () => {
    const temporary = scratch();
    const args = [join(ROOT, 'bin/burin.js'), 'synth', '--spec', 'mac_array_large'];
    const child = spawn(process.execPath, args, { env: { ...process.env, TMPDIR: temporary } });
    child.stderr.on('data', (text) => String(text).includes('Reading') && child.kill('SIGTERM'));
    expect(await once(child, 'close')).toEqual([null, 'SIGTERM']);
    expect(readdirSync(temporary)).toEqual([]);
  });
});

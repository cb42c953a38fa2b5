import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import type { SynthesisOptions } from '../../../flows/synth/flows.js';
import { synthesise } from '../../../flows/synth/index.js';
import { readLibrary } from '../../../flows/synth/liberty.js';
import { resolveSpec } from '../../../flows/spec/index.js';
import { ROOT } from '../../support/needs.js';
import { scratch } from '../../support/scratch.js';
import { run } from './support.js';

const LIBRARY = `/* cell (ghost) { */
library ("tiny") {
  comment : "a } in a string";
  cell ("big_buffer") { area : 9.5; pin (A) { direction : input; } pin (Z) { direction : output; function : "A"; } }
  cell (banned) { area : 1; dont_use : true; pin (A) { direction : input; } pin (Z) { direction : output; function : "A"; } }
  cell (buffer) {
    area : 2.25 // and no semicolon
    pin (I) { direction : "input"; }
    pin (Z) { direction : output; function : "(I)"; timing () { cell_rise (t) { values ("1, 2", \\
      "3, 4"); } } }
  }
  cell (flop) { area : 20; ff (IQ, IQN) { next_state : "D"; } pin (Q) { direction : output; } pin (QN) { direction : output; } }
  cell (open_high) {
    area : 10; latch ("IQ", "IQN") { enable : "G"; data_in : "D"; }
    pin (G) { direction : input; } pin (D) { direction : input; }
    pin (QN) { direction : output; function : "IQN"; } pin (Q) { direction : output; function : "IQ"; }
  }
}
`;

test("a Liberty file gives its cells' areas and kinds, and its smallest usable buffer and latch", () => {
  const { cells, buffer, latch } = readLibrary(join(scratch({ 'a.lib': LIBRARY }), 'a.lib'));
  expect([...cells.keys()]).toEqual(['big_buffer', 'banned', 'buffer', 'flop', 'open_high']);
  expect(cells.get('buffer')?.area).toBe(2.25);
  expect(cells.get('flop')).toEqual({ name: 'flop', area: 20, kind: 'flipFlop', outputs: ['Q', 'QN'] });
  expect({ buffer, latch }).toEqual({
    buffer: 'buffer',
    latch: { name: 'open_high', enable: 'G', data: 'D', output: 'Q' },
  });
});

test('bad options are refused before any tool starts', async () => {
  const folder = scratch({
    'notes.txt': 'mine',
    'cut.lib': LIBRARY.slice(0, LIBRARY.indexOf('pin (QN)')),
    'area.lib': LIBRARY.replace('9.5', '9,5'),
  });
  const resolved = await resolveSpec('fifo_small');
  const cases: [SynthesisOptions, string][] = [
    [{ flow: 'asic' }, '--flow asic needs --liberty FILE'],
    [{ flow: 'xilinx', liberty: 'a.lib' }, '--liberty goes with --flow asic, not with --flow xilinx'],
    [{ liberty: join(folder, 'absent.lib') }, 'absent.lib: '],
    [{ liberty: join(folder, 'notes.txt') }, 'notes.txt: this holds no library of cells'],
    [{ liberty: join(folder, 'cut.lib') }, 'cut.lib: the file ends inside cell (flop)'],
    [{ liberty: join(folder, 'area.lib') }, 'area.lib: the area of big_buffer is "9,5", not a number'],
    [{ route: true }, '--route goes with --flow ice40'],
    [{ flow: 'ice40', route: 'xc7' }, '--route xc7 is no iCE40; it takes one of lp384'],
    [{ flow: 'ecp5', netlist: 'gates' }, '--netlist goes with --flow generic or asic'],
    [{ netlist: folder }, 'holds other files'],
    [{ keep: folder }, 'holds files; it takes a new or empty folder'],
    [
      { module: 'fofo' },
      '--module fofo is neither a module of fifo nor the path of an instance in it. Did you mean fifo?',
    ],
  ];
  for (const [options, complaint] of cases) await expect(synthesise(resolved, options)).rejects.toThrow(complaint);
  expect(readdirSync(folder).sort()).toEqual(['area.lib', 'cut.lib', 'notes.txt']);
});

test('with nothing installed, the embedded Yosys makes gates that pass the workloads', () => {
  const [folder, temporary] = [scratch(), scratch()];
  const burin = (...args: string[]) =>
    run(process.execPath, [join(ROOT, 'bin/burin.js'), ...args, '--spec', 'async_fifo_large'], folder, {
      PATH: folder,
      TMPDIR: temporary,
    });
  const { status, stdout, stderr } = burin('synth', '--json', '--netlist', 'gates');
  expect(status).toBe(0);
  // For each side: 8 bits of address, 9 of Gray code and 27 in synchronizers. One more says that a word was fetched.
  expect(JSON.parse(stdout)).toMatchObject({
    flow: 'generic',
    yosys: 'embedded 0.55',
    flipFlops: 89,
    latches: 0,
    ramBits: 32768,
  });
  expect(stderr).toMatch(/1\/6 Reading the Verilog[^]*5\/6 Mapping to gates/);
  expect(readdirSync(temporary)).toEqual([]);
  expect(burin('sim', '--rtl', 'gates')).toMatchObject({ status: 0, stdout: expect.stringContaining('4 of 4 passed') });
  expect(burin('synth', '--yosys', 'native')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('yosys was not found on the PATH'),
  });
});

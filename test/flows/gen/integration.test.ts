import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Bool, input, memory, Module, output, range, reg, sink, source, UInt } from '../../../dsl/index.js';
import { diagramsOf } from '../../../flows/gen/doc/diagrams.js';
import { buildRtl } from '../../../flows/gen/rtl.js';
import { INVERTER } from '../../generators/parts/wrapper/inverter.js';
import { burin } from '../../support/cli.js';
import { filesIn, scratch } from '../../support/scratch.js';
import { specOf } from '../../support/units.js';
import { AWKWARD_SPEC, described } from './described.js';

test('gen writes a prefixed tree, which sim takes', () => {
  const folder = scratch();
  const options = ['--spec', 'async_fifo_small', '--prefix', 'left_'];
  expect(burin(folder, 'gen', ...options, '--out', 'tree')).toMatchObject({ status: 0, stderr: '' });
  const tree = filesIn(join(folder, 'tree'));
  const { top, prefix, files } = JSON.parse(tree['manifest.json']);
  expect([top, prefix]).toEqual(['left_async_fifo', 'left_']);
  expect(files).toEqual(
    expect.arrayContaining([
      'doc/index.html',
      'left_async_fifo_small.core',
      'sw/left_async_fifo.h',
      'sw/left_async_fifo_small.xml',
    ]),
  );
  const listed = tree['rtl/files.f'].trim().split('\n');
  expect(listed.filter((path) => !path.startsWith('left_'))).toEqual([expect.stringMatching(/^cells\/p_SSYNC/)]);
  expect([...tree['left_async_fifo_small.core'].matchAll(/- "rtl\/(.*)"/g)].map(([, path]) => path)).toEqual(listed);
  expect(burin(folder, 'sim', ...options, '--rtl', 'tree').status).toBe(0);
});

test.each(['0_', 'a-b', '../x', 'a b', 'x'.repeat(65)])('the prefix %s is refused', (prefix) => {
  expect(() => buildRtl(INVERTER, 'generic', { prefix })).toThrow(`--prefix ${prefix} cannot start a Verilog name`);
});

test('a cell keeps its name even at the top', async () => {
  const { design, modules } = buildRtl(await specOf('p_SSYNC3DO'), 'generic', { prefix: 'a_' });
  expect([design.name, modules.map(({ path }) => path)]).toEqual(['p_SSYNC3DO', ['cells/p_SSYNC3DO.v']]);
});

test.each([
  ['apb', 'apb:1.0 s_apb PADDR', 's_apb_paddr', 's_apb:m_axi_sram'],
  ['axi4-lite', 'aximm:1.0 s_axi RDATA', 's_axi_rdata', 's_axi:m_axi_sram'],
])("each pin of the %s wrapper's buses has its attribute", (wrapper, info, pin, clocked) => {
  const { design, modules } = buildRtl(INVERTER, 'generic', { wrapper, prefix: 'a_' });
  const { text } = modules.find(({ path }) => path === `${design.name}.v`);
  const marked = text.matchAll(/X_INTERFACE_INFO = "xilinx.com:\w+:(.*)" \*\)\n(?: *\(\*.*\n)?.* (\w+),?\n/g);
  const infoOf = new Map([...marked].map(([, value, name]) => [name, value]));
  expect([infoOf.get(pin), infoOf.get('m_axi_sram_awlen')]).toEqual([info, 'aximm:1.0 m_axi_sram AWLEN']);
  expect(design.ports.map(({ name }) => name).filter((name) => !infoOf.has(name))).toEqual([
    'memory_error',
    'trims',
    'trim_gap',
  ]);
  expect(text).toContain(`"ASSOCIATED_BUSIF ${clocked}, ASSOCIATED_RESET aresetn"`);
});

test("a user's text stays on one quoted line of the core file, and out of file names", () => {
  const files = described(AWKWARD_SPEC);
  for (const path of Object.keys(files)) expect(path).toMatch(/^(\w+\/)?[a-z]\w*\.\w+$/);
  const [, core] = Object.entries(files).find(([path]) => path.endsWith('.core'));
  expect(core).toMatch(/^CAPI=2:\n.*\nname: "burin:inverter:\w+:1\.2\.3"\ndescription: .*\n\n/);
  expect(JSON.parse(/^description: (.*)/m.exec(core)[1])).toContain(`"q" 'a' \\ <b id="loose">`);
});

class Stage extends Module<{ width: number }> {
  in = sink(UInt(this.params.width));
  out = source(UInt(this.params.width));
  build() {
    this.in.buffer().to(this.out);
  }
}

class Chain extends Module {
  samples = sink(UInt(8));
  unused = input(Bool);
  last = output(UInt(4));
  build() {
    const stages = range(3).map(() => new Stage({ width: 8 }));
    const narrow = new Stage({ width: 4 });
    const chained = stages.reduce((items, stage) => items.through(stage), this.samples);
    const { valid, data } = chained
      .map((sample) => sample.truncate(4))
      .through(narrow)
      .toFlow();
    const history = memory(UInt(4), 16);
    const held = reg(UInt(4));
    history.write({ address: data, data, enable: valid });
    held.set(history.read(data, valid));
    this.last.set(held);
  }
}

test('the diagram follows the netlist, through logic, and stacks like instances', () => {
  const unit = { kind: 'pins', hardware: () => new Chain() };
  const diagrams = diagramsOf(buildRtl({ name: 'chain', unit, spec: {} }, 'generic', { prefix: 'a_' }));
  const [{ boxes, links, total }] = diagrams;
  expect(boxes.map(({ name, count, module }) => [name, count, diagrams[module]?.module].join(' ').trim())).toEqual([
    'samples_*',
    'last',
    'stages_* 3 a_stage_width8',
    'narrow 1 a_stage_width4',
    'own logic',
  ]);
  expect(
    links.map(({ from, to, signals }) => `${boxes[from].name} > ${boxes[to].name}: ${signals.sort().join(' ')}`).sort(),
  ).toEqual([
    'narrow > own logic: out_data,4 out_valid,1',
    'own logic > last: last,4',
    'samples_* > stages_*: samples_data,8 samples_valid,1',
    'stages_* > narrow: out_data,8 out_valid,1',
  ]);
  expect(total).toEqual({ registerBits: 3 * 9 + 5 + 4 + 4, memoryBits: 64 });
});

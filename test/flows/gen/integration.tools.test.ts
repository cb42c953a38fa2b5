import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { buildRtl } from '../../../flows/gen/rtl.js';
import { simulate } from '../../../flows/simulate.js';
import { INVERTER } from '../../generators/parts/wrapper/inverter.js';
import { LINTERS, lintFiles } from '../../support/lint.js';
import { describeWith, SHARED } from '../../support/needs.js';
import { scratch } from '../../support/scratch.js';
import { specOf } from '../../support/units.js';
import { AWKWARD, AWKWARD_SPEC, described } from './described.js';

function run(cwd: string, command: string, ...args: string[]) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, encoding: 'utf8', timeout: 120_000 });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return stdout;
}

/** Compiles a program as C and as C++, and returns what it prints. */
function printedBy(files: Record<string, string>, headers: string[], statements: string[]) {
  const includes = ['<stdio.h>', ...headers.map((name) => `"sw/${name}"`)].map((name) => `#include ${name}\n`);
  const folder = scratch({
    ...files,
    'main.c': `${includes.join('')}int main(void) {\n${statements.join('\n')}\nreturn 0;\n}\n`,
  });
  const strict = ['-Wall', '-Wextra', '-Werror', '-pedantic', 'main.c'];
  run(folder, 'g++', '-fsyntax-only', '-x', 'c++', ...strict);
  run(folder, 'gcc', '-std=c99', '-o', 'main', ...strict);
  return run(folder, './main');
}

const show = (macro: string) => `printf("${macro} %lu\\n", (unsigned long) ${macro});`;

describeWith(['gcc', 'shared'], 'the C header', () => {
  test("has NVIDIA's addresses, reset values and fields", async () => {
    const registers = Object.entries(JSON.parse(readFileSync(`${SHARED}/nvdla/registers.json`, 'utf8')));
    const expected = [
      ...registers
        .filter(([name]) => !/^NVDLA_(GEC|BDMA|RBK)\./.test(name))
        .flatMap(([name, { address, reset, fields }]) => {
          const stem = name.replace('.', '_').replace(/_0$/, '');
          return [
            [`${stem}_ADDR`, address],
            [`${stem}_RESET`, reset],
            ...Object.entries(fields).flatMap(([field, { lsb, width }]) => [
              [`${stem}_${field}_SHIFT`, lsb],
              [`${stem}_${field}_MASK`, (2 ** width - 1) * 2 ** lsb],
            ]),
          ];
        }),
      ['NVDLA_SDP_BASE', 0x9000],
      ['NVDLA_INTR_CACC_1_BIT', 21],
      ['NVDLA_INTR_PDP_0_MASK', 16],
      ['NVDLA_PARAM_BUFFER_DEPTH', 512],
      ['NVDLA_PARAM_EW', 0],
    ];
    expect(expected.length).toBeGreaterThan(2000);
    const printed = printedBy(
      described(await specOf('nv_small')),
      ['nvdla.h', 'nvdla.h'],
      expected.map(([macro]) => show(macro)),
    );
    expect(printed.trim().split('\n')).toEqual(expected.map((pair) => pair.join(' ')));
  });
});

describeWith(['gcc'], "a user's C header", () => {
  test('holds any text and number as it was given, and stands beside a prefixed one', () => {
    const files = { ...described(AWKWARD_SPEC), ...described(INVERTER, { prefix: 'b_' }) };
    const values = ['A_B', 'A_B_2', 'BIG', 'GROUP_LIST_1', 'TEXT'].map((name) => `INVERTER_PARAM_${name}`);
    const statements = [show('B_INVERTER_CTL_TARGET_RESET'), `printf("%d %.1f %llu %d %s", -${values.join(', ')});`];
    expect(printedBy(files, ['inverter.h', 'b_inverter.h'], statements)).toBe(
      `B_INVERTER_CTL_TARGET_RESET 64\n3 2.5 18446744073709551615 7 ${AWKWARD}`,
    );
  });
});

describeWith(['xmllint'], 'IP-XACT', () => {
  /** A step such as `port:irq` is the element of that kind with that name. */
  function reader(files: Record<string, string>) {
    const [folder, file] = [scratch(files), Object.keys(files).find((path) => path.endsWith('.xml'))];
    const step = ([kind, name]: string[]) =>
      kind.startsWith('@') ? kind : `*[local-name()="${kind}"]${name ? `[.//*[local-name()="name"]="${name}"]` : ''}`;
    return (path: string) =>
      run(
        folder,
        'xmllint',
        '--xpath',
        `string(//${path
          .split(' ')
          .map((each) => step(each.split(':')))
          .join('//')})`,
        file,
      ).trim();
  }

  test('describes the buses, registers, ports and files', () => {
    const expected = {
      'busInterface:s_apb busType @name': 'APB4',
      'busInterface:s_apb portMap:PRESETn physicalPort': 'aresetn',
      'busInterface:s_apb memoryMapRef @memoryMapRef': 'registers',
      'busInterface:m_axi_sram portMap:ARLEN physicalPort': 'm_axi_sram_arlen',
      'addressSpace:m_axi_sram range': "'h100000000",
      'addressBlock:CTL range': "'h10",
      'register:TARGET addressOffset': "'h4",
      'register:TARGET field reset': "'h40",
      'register:ENABLE access': 'read-only',
      'register:STATUS modifiedWriteValue': 'oneToClear',
      'port:s_apb_paddr left': '7',
      'port:irq direction': 'out',
      moduleName: 'a_inverter_apb',
      'file:../rtl/a_apb_bridge.v fileType': 'verilogSource',
    };
    const read = reader(described(INVERTER, { wrapper: 'apb', prefix: 'a_' }));
    expect(Object.fromEntries(Object.keys(expected).map((path) => [path, read(path)]))).toEqual(expected);
  });

  test("keeps a user's text as text", () => {
    const read = reader(described(AWKWARD_SPEC));
    expect(read('description')).toContain('<b id="loose">&amp;</b> </script> ]]> -->');
    expect(read('field name')).toMatch(/^[a-z]\w+$/);
  });
});

describeWith(LINTERS, 'wrappers and prefixes', () => {
  test.each(['apb', 'axi4-lite'])('the %s wrapper is clean, and lets no X out', async (wrapper) => {
    const { design, modules } = buildRtl(INVERTER, 'generic', { wrapper });
    expect(lintFiles(design.name, modules)).toBe('');
    const { value } = await simulate(INVERTER, { wrapper, simulator: 'icarus', stall: 30 }).next();
    expect(value).toMatchObject({ pass: true, writeBeats: 2 });
  });

  test('two configurations of NVDLA compile into one chip', async () => {
    const trees = [
      buildRtl(await specOf('nv_small cdp=false'), 'asic', { wrapper: 'apb', prefix: 'a_' }),
      buildRtl(await specOf('nv_small pdp=false secondaryMemory=true'), 'asic', { wrapper: 'axi4-lite', prefix: 'b_' }),
    ];
    const pins = trees.map(({ design }, i) => design.ports.map((port) => ({ ...port, outer: `npu${i}_${port.name}` })));
    const declarations = pins
      .flat()
      .map(({ direction, width, outer }) => `${direction} wire ${width > 1 ? `[${width - 1}:0]` : ''} ${outer}`);
    const instances = trees.map(
      ({ design }, i) => `${design.name} npu${i} (${pins[i].map(({ name, outer }) => `.${name}(${outer})`)});\n`,
    );
    const files = [
      ...trees.flatMap(({ modules }, i) => modules.map(({ path, text }) => ({ path: `npu${i}/${path}`, text }))),
      { path: 'chip.v', text: `module chip (${declarations.join(',\n')});\n${instances.join('')}endmodule\n` },
    ];
    expect(files.filter(({ path }) => path.endsWith('/cells/CKLNQD12.v'))).toHaveLength(2);
    const { text: wrapper } = files.find(({ path }) => path === 'npu0/a_NV_nvdla_apb.v');
    expect(wrapper).toMatch(/\.test_mode +\(test_mode\),\s+\.direct_reset_n +\(direct_reset_\)/);
    const folder = scratch(Object.fromEntries(files.map(({ path, text }) => [path, text])));
    const paths = files.map(({ path }) => path);
    run(folder, 'iverilog', '-g2005', '-o', 'chip.out', '-s', 'chip', ...paths);
    run(folder, 'verilator', '--lint-only', '-Wno-lint', '-Werror-MODDUP', '--top-module', 'chip', ...paths);
  });
});

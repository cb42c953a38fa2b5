import { chmodSync, existsSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { describeWith, ROOT } from '../../support/needs.js';
import { scratch } from '../../support/scratch.js';
import { AWKWARD_NAME, generated, LINK, run } from './support.js';

const STAND_IN = join(ROOT, 'test/flows/synth/stand-in.tcl');
const WLM = 'TARGET_LIB=cells.db LINK_LIB="cells.db rams.db" WIRELOAD_MODEL_NAME=small';
const PHYSICAL = `TARGET_LIB=cells.db LINK_LIB=cells.db MW_LIB=cells.mw TF_FILE=tech.tf TLUPLUS_FILE=max.tlu
TLUPLUS_MAPPING_FILE=layers.map MIN_ROUTING_LAYER=M2 MAX_ROUTING_LAYER=M7 VERTICAL_LAYERS="M3 M5"`;

const asicTree = () => generated(['--spec', LINK, '--target', 'asic']);

/** Runs a command, and returns what the stand-ins recorded, with `.` for the folder. */
function recording(folder: string, [command, ...args]: string[], env: Record<string, string> = {}) {
  const record = join(folder, 'record');
  writeFileSync(record, '');
  const result = run(command, args, folder, { ...env, RECORD: record, LC_ALL: 'C.UTF-8' });
  const calls = readFileSync(record, 'utf8').replaceAll(folder, '.').replaceAll('\t', ' ').split('\n');
  const of = (name: string) =>
    calls.flatMap((call) => (`${call} `.startsWith(`${name} `) ? call.slice(name.length + 1) : []));
  return { ...result, calls, of };
}

const vivado = (folder: string, env: Record<string, string>, tree = 'out') =>
  recording(folder, ['tclsh', STAND_IN, '-source', `${tree}/syn/vivado.tcl`], env);

function launch(folder: string, settings: string, args: string[] = [], env = {}, tree = 'out') {
  const program = `#!/bin/sh\nexec tclsh '${STAND_IN}' "\${0##*/}" "$@"\n`;
  const tools = scratch({ dc_shell: program, de_shell: program });
  for (const tool of readdirSync(tools)) chmodSync(join(tools, tool), 0o755);
  writeFileSync(
    join(folder, 'config.sh'),
    `source "$TREE/syn/dc/config.example.sh"\nDC_PATH='${tools}'\n${settings}\n`,
  );
  return recording(folder, ['bash', `${tree}/syn/dc/launch.sh`, ...args], { ...env, TREE: tree });
}

describeWith(['tclsh'], 'the Vivado script, against a stand-in', () => {
  test('reads every file and the constraints, and marks the synchronizers', () => {
    const folder = generated(['--spec', LINK]);
    const { status, stderr, of } = vivado(folder, { PART: 'xc7a35t', CLOCK_PERIOD: '4', CLOCK_PERIOD_bus_clk: '2.5' });
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    const listed = readFileSync(join(folder, 'out/rtl/files.f'), 'utf8').trim().split('\n');
    expect(of('read_verilog')).toEqual(listed.map((file) => `{./out/rtl/${file}}`));
    expect(of('synth_design')[0]).toContain('-top link -part xc7a35t -mode out_of_context');
    expect(of('create_clock')).toEqual(['-name core_clk -period 4 core_clk', '-name bus_clk -period 2.5 bus_clk']);
    expect(of('set_max_delay')).toContain(
      '-datapath_only -from core_clk -through crosser/held_reg* crosser/held*_reg -to bus_clk 2.5',
    );
    expect(of('set_property')).toEqual(['ASYNC_REG TRUE found/stage_*_reg']);
    expect(of('route_design')).toEqual([]);
  });

  test('implements one partition, and refuses a module that is none', () => {
    const folder = generated(['--spec', LINK]);
    const { of } = vivado(folder, { PART: 'xc7a35t', TOP: 'squarer', IMPLEMENT: '1' });
    expect([of('read_xdc'), of('route_design'), of('write_checkpoint')]).toEqual([
      ['-unmanaged {./out/syn/sdc/squarer.sdc}'],
      [''],
      ['-force build/vivado/squarer.dcp'],
    ]);
    expect(vivado(folder, { PART: 'xc7a35t', TOP: 'tick' }).stderr).toContain(
      'TOP is tick, but must be one of link, crosser, squarer',
    );
    expect(vivado(folder, {}).stderr).toContain('Set PART to your device');
  });
});

describeWith(['tclsh'], 'the Design Compiler launcher, against a stand-in', () => {
  test('takes each partition through mode wlm', () => {
    const folder = asicTree();
    const { status, stdout, calls, of } = launch(folder, `${WLM} CLOCK_PERIOD=0.9`);
    expect({ status, stdout }).toEqual({ status: 0, stdout: 'link: crosser in mode wlm\nlink: squarer in mode wlm\n' });
    const steps = /^(elaborate|create_clock -name far|set_wire_load_model|compile_ultra|optimize_netlist|write_file)/;
    expect(calls.filter((call) => steps.test(call)).slice(0, 9)).toEqual([
      'elaborate crosser',
      'create_clock -name far_clk -period 0.9 far_clk',
      'set_wire_load_model -name small',
      'compile_ultra -no_autoungroup',
      'compile_ultra -incremental -no_autoungroup',
      'optimize_netlist -area',
      'write_file -format ddc -hierarchy -output ./build/dc/db/crosser.ddc',
      'write_file -format verilog -hierarchy -output ./build/dc/net/crosser.gv',
      'elaborate squarer',
    ]);
    expect(of('set_app_var')).toContain('link_library * cells.db rams.db');
    expect(of('set_max_delay')[0]).toMatch(/^-ignore_clock_latency /);
    expect(of('analyze').join()).toContain('cells/CKLNQD12.v');
    expect(of('analyze').join()).not.toContain('RAMDP');
    expect(readdirSync(join(folder, 'build/dc')).sort()).toEqual(['db', 'fv', 'log', 'net', 'report']);
  });

  test.each([
    ['dct', 'dc_shell -topographical_mode ', 'compile_ultra -no_autoungroup'],
    ['dcg', 'dc_shell -topographical_mode ', 'compile_ultra -no_autoungroup -spg'],
    ['de', 'de_shell ', 'compile_exploration -no_autoungroup'],
  ])('mode %s is physical', (mode, tool, compile) => {
    const folder = asicTree();
    writeFileSync(join(folder, 'squarer.def'), '');
    const { status, calls, of } = launch(folder, `${PHYSICAL} DEF=.`, [
      '-mode',
      mode,
      '-modules',
      'squarer',
      '-build',
      'b',
    ]);
    expect(status).toBe(0);
    expect(of('started')).toEqual([`${tool}-no_gui -f ./out/syn/dc/compile.tcl -output_log_file ./b/log/squarer.log`]);
    expect(calls).toEqual(
      expect.arrayContaining([
        'create_mw_lib -technology tech.tf -mw_reference_library cells.mw ./b/db/squarer.mw',
        'set_tlu_plus_files -max_tluplus max.tlu -tech2itf_map layers.map',
        'set_ignored_layers -min_routing_layer M2 -max_routing_layer M7',
        'set_preferred_routing_direction -layers M3 M5 -direction vertical',
        'extract_physical_constraints ./squarer.def',
        compile,
        'write_def -output ./b/net/squarer.full.def',
      ]),
    );
    expect(of('set_wire_load_model')).toEqual([]);
  });

  test("follows the settings for effort, and for the user's own cells and constraints", () => {
    const folder = asicTree();
    const table = [0, 16, 64].map((fanout) => `set timingDeltaTableForCgEnable(${fanout}) ${100 + fanout}\n`).join('');
    const files = {
      'table.tcl': table,
      'squarer.sdc': 'create_clock own',
      'squarer.tcl': 'set_dont_use added',
      'p_SSYNC3DO_C_PPP.v': '',
    };
    for (const [file, text] of Object.entries(files)) writeFileSync(join(folder, file), text);
    const settings = `${WLM} TOP_NAMES=squarer DC_NUM_CORES=4 AREA_RECOVERY=0 INCREMENTAL_RECOMPILE_COUNT=3 TIGHTEN_CGE=1
      CGLUT_FILE=table.tcl CONS=. RTL_SEARCH_PATH=. EXTRA_RTL=pads.sv DONT_USE_LIST='DLY.* .*X0' WIRELOAD_MODEL_FILE=wires.lib`;
    const { status, of } = launch(folder, settings, [], { LIBRARY_CELLS: 'CKLNQD12' });
    expect(status).toBe(0);
    expect([of('set_host_options'), of('optimize_netlist'), of('read_lib'), of('create_clock')]).toEqual([
      ['-max_cores 4'],
      [],
      ['wires.lib'],
      ['own'],
    ]);
    expect(of('compile_ultra -incremental')).toHaveLength(3);
    expect(of('set_dont_use')).toEqual(['added', '.*/DLY.*', '.*/.*X0']);
    expect(of('set_clock_latency')).toEqual(['-0.116 found/CP', '0 found/Q']);
    expect(of('analyze').filter((call) => /SSYNC|CKLN|pads/.test(call))).toEqual([
      '-format verilog -define SYNTHESIS ./p_SSYNC3DO_C_PPP.v',
      '-format sverilog -define SYNTHESIS pads.sv',
    ]);
  });

  test('puts the prefix before each job, and restores a database without it', () => {
    const folder = asicTree();
    writeFileSync(join(folder, 'submit'), 'printf "%s|" "$1" "$2" >> submitted; shift 2; exec "$@"');
    const settings = `${WLM} COMMAND_PREFIX="sh submit 'long queue' <LOG>/<MODULE>.farm"`;
    expect(launch(folder, settings).of('elaborate')).toEqual(['crosser', 'squarer']);
    expect(readFileSync(join(folder, 'submitted'), 'utf8').replaceAll(folder, '.')).toBe(
      'long queue|./build/dc/log/crosser.farm|long queue|./build/dc/log/squarer.farm|',
    );
    rmSync(join(folder, 'submitted'));
    const { of } = launch(folder, settings, ['-restore', 'submit', '-modules', 'squarer']);
    expect([of('read_ddc'), of('compile_ultra'), existsSync(join(folder, 'submitted'))]).toEqual([
      ['submit'],
      [],
      false,
    ]);
  });

  test('fails if a step fails, and refuses what is missing before it starts', () => {
    const folder = asicTree();
    const failed = launch(folder, WLM, [], { FAILING: 'link' });
    expect([failed.status, failed.of('compile_ultra')]).toEqual([1, []]);
    expect(failed.stdout).toContain('Error: crosser: link failed');
    for (const [settings, args, complaint] of [
      [WLM, ['-mode', 'dct'], 'does not set MW_LIB'],
      [`${WLM} TIGHTEN_CGE=1`, [], 'does not set CGLUT_FILE'],
      [`${WLM} DC_PATH=nowhere`, [], 'nowhere/dc_shell is no program'],
      [WLM, ['-mode', 'fast'], '-mode fast is unknown; it takes wlm, dct, dcg or de'],
      [WLM, ['-modules', 'tick'], 'tick has no constraints; choose from crosser squarer'],
      [WLM, ['-restore', 'config.sh'], '-restore opens one module'],
      [WLM, ['-config', 'absent.sh'], 'absent.sh does not exist'],
      [WLM, ['-build'], '-build needs a value'],
    ] as const) {
      const { status, stderr, of } = launch(folder, settings, [...args]);
      expect([status, stderr, of('started')]).toEqual([2, expect.stringContaining(complaint), []]);
    }
  });

  test("a spec's name and its folder's stay text, in Tcl and in the shell", () => {
    const spec = `${AWKWARD_NAME}.json`;
    const folder = generated(['--spec', spec], { [spec]: '{ "extends": "fifo_small" }' });
    renameSync(join(folder, 'out'), join(folder, AWKWARD_NAME));
    expect(vivado(folder, { PART: 'p' }, AWKWARD_NAME)).toMatchObject({
      status: 0,
      stdout: `Synthesising fifo of ${AWKWARD_NAME} for p\n`,
    });
    expect(launch(folder, WLM, ['-build', AWKWARD_NAME], {}, AWKWARD_NAME)).toMatchObject({
      status: 0,
      stdout: `${AWKWARD_NAME}: fifo in mode wlm\n`,
    });
  });
});

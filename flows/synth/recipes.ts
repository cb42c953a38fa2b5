/** The Yosys script of each flow. One script serves Yosys 0.23 and later, native or embedded. */

import type { OutputFile } from '../gen/tree.js';
import type { Flow } from './flows.js';
import type { LatchCell, Library } from './liberty.js';

export interface Recipe {
  readonly flow: Flow;
  readonly top: string;
  readonly sources: readonly string[];
  readonly library?: Library;
  readonly keepHierarchy?: boolean;
  readonly writesNetlist?: boolean;
  readonly writesJson?: boolean;
}

/** A job's files. The cells go to standard output, as BLIF, since the embedded Yosys is slow to write large files. */
export const FILES = {
  script: 'synthesis.ys',
  library: 'cells.lib',
  rams: 'rams.il',
  timing: 'timing.log',
  netlist: 'netlist.v',
  json: 'netlist.json',
} as const;

/** Begins the line that Yosys prints as it starts a step. */
export const STEP_MARK = 'burin-step';

type Step = readonly [title: string, ...commands: string[]];

/** Arrays of 16 words or more with one read and one write port, and those in macros. All others become gates. */
const SELECT_RAMS = 'select -set rams t:$mem_v2 r:SIZE>=16 %i r:RD_PORTS<=1 %i r:WR_PORTS=1 %i a:burin_macro %u';

const FPGA = {
  xilinx: { command: 'synth_xilinx -family xcup -noiopad', flat: '-flatten', nested: '', memories: 'map_memory' },
  ice40: { command: 'synth_ice40', flat: '', nested: '-noflatten', memories: 'map_ram' },
  ecp5: { command: 'synth_ecp5', flat: '', nested: '-noflatten', memories: 'map_ram' },
};

/** Restructures and maps for speed, then buffers and sizes the gates, and times the longest path. */
const MAPPING = ['strash', 'dc2', 'map', 'topo', 'buffer -p -N 10', 'upsize', 'dnsize', 'stime -p'];

/** The script, and the files that it reads beside the sources. */
export function recipeFiles(recipe: Recipe): OutputFile[] {
  const { flow, library } = recipe;
  const steps = [reading(recipe), ...(flow === 'generic' || flow === 'asic' ? toGates(recipe) : toFpga(recipe, flow))];
  const script = [...steps, writing(recipe)].flatMap(([title, ...commands], i) => [
    `log -stderr ${STEP_MARK} ${i + 1}/${steps.length + 1} ${title}`,
    ...commands,
  ]);
  const file = (path: string, lines: readonly string[]): OutputFile => ({ path, text: `${lines.join('\n')}\n` });
  if (!library) return [file(FILES.script, script)];
  return [
    file(FILES.script, script),
    { path: FILES.library, text: library.text },
    file('boundary.abc', [...(library.buffer ? [`set_driving_cell ${library.buffer}`] : []), 'set_load 0.02']),
    ...(library.latch ? [file('latches.v', latchMap(library.latch))] : []),
  ];
}

function reading({ top, sources }: Recipe): Step {
  return [
    'Reading the Verilog',
    ...sources.map((path) => `read_verilog ${path.endsWith('.sv') ? '-sv ' : ''}"${path}"`),
    `hierarchy -check -top ${top}`,
    'setattr -set burin_macro 1 *RAM*DP_*_GL_*/m:*',
  ];
}

/** Lists the RAMs and latches of every instance, on a flat copy if need be. */
function listingRams({ keepHierarchy }: Recipe): string[] {
  const list = [SELECT_RAMS, `tee -q -o ${FILES.rams} dump @rams t:$*dlatch*`];
  return keepHierarchy ? ['design -push-copy', 'flatten', 'opt_clean', ...list, 'design -pop', SELECT_RAMS] : list;
}

function toGates(recipe: Recipe): Step[] {
  const { top, library, keepHierarchy } = recipe;
  // Yosys gives ABC whole paths, and ABC trips over a space in them. So the script is inline, and rereads the library.
  const script = `+${[`read_lib -w ${FILES.library}`, ...MAPPING].join(';').replaceAll(' ', ',')}`;
  const mapping = library
    ? [
        `dfflibmap -liberty ${FILES.library}`,
        ...(library.latch ? ['techmap -map latches.v t:$_DLATCH_?_'] : []),
        `tee -q -o ${FILES.timing} abc -liberty ${FILES.library} -constr boundary.abc -script ${script}`,
      ]
    : ['abc -fast'];
  return [
    ['Optimising words', `synth -top ${top} ${keepHierarchy ? '' : '-flatten '}-noshare -run :fine`, 'opt -fast -full'],
    ['Setting RAMs apart', ...listingRams(recipe), 'memory_map t:$mem_v2 @rams %d', 'opt -fast'],
    ['Lowering words to bits', 'techmap', 'opt -fast'],
    ['Mapping to gates', ...mapping],
  ];
}

function toFpga(recipe: Recipe, flow: keyof typeof FPGA): Step[] {
  const { command, flat, nested, memories } = FPGA[flow];
  const run = (from: string, to: string): string =>
    `${command} ${recipe.keepHierarchy ? nested : flat} -top ${recipe.top} -run ${from}:${to}`;
  return [
    ['Optimising words', run('begin', memories), ...listingRams(recipe)],
    ['Mapping RAMs and flip-flops', run(memories, 'map_luts')],
    ['Mapping to LUTs', run('map_luts', 'check'), 'blackbox =A:whitebox'],
  ];
}

function writing({ top, library, keepHierarchy, writesNetlist, writesJson }: Recipe): Step {
  const netlist = [
    ...(library ? [`read_liberty -ignore_miss_func ${FILES.library}`, `hierarchy -top ${top}`] : []),
    'opt_clean -purge',
    `write_verilog -noattr ${FILES.netlist}`,
  ];
  // Nothing is cleaned away first, so that the nets still have the names by which the longest path was reported.
  const cells = ['write_blif -icells -conn -cname -blackbox'];
  return [
    'Writing the netlist',
    'delete t:$scopeinfo',
    ...(keepHierarchy ? ['design -push-copy', 'flatten', ...cells, 'design -pop'] : cells),
    ...(writesNetlist ? netlist : []),
    ...(writesJson ? [`write_json ${FILES.json}`] : []),
  ];
}

/** Yosys maps flip-flops to a library by itself, but not latches. */
function latchMap({ name, enable, data, output }: LatchCell): string[] {
  return Object.entries({ P: 'assign open = E;', N: '\\$_NOT_ invert (.A(E), .Y(open));' }).flatMap(
    ([level, opening]) => [
      `module \\$_DLATCH_${level}_ (input E, input D, output Q);`,
      `  wire open; ${opening}`,
      `  \\${name} _TECHMAP_REPLACE_ (.${enable}(open), .${data}(D), .${output}(Q));`,
      'endmodule',
    ],
  );
}

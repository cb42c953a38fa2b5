/** `burin synth`: a spec through Yosys, and what it came to. */

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../dsl/layout/index.js';
import { suggestion } from '../../sim/trace/nearest.js';
import { buildRtl } from '../gen/rtl.js';
import type { ResolvedSpec } from '../spec/index.js';
import { readBlif } from './blif.js';
import { criticalPathIn } from './critical-path.js';
import type { Flow, SynthesisOptions, SynthesisResult } from './flows.js';
import { Hierarchy } from './hierarchy.js';
import { runJob } from './job.js';
import { readLibrary } from './liberty.js';
import { measure } from './measure.js';
import { checkNetlistFolder, writeNetlist } from './netlist-folder.js';
import { FILES, recipeFiles, STEP_MARK } from './recipes.js';
import { findRouter } from './route.js';
import { SourceNames } from './source-names.js';
import { inWorkspace } from './workspace.js';
import { findYosys } from './yosys.js';

const REMINDER_MILLISECONDS = 30_000;

/** Throws an `InputError` for bad options or a missing tool, and a `SynthesisFailure` if a tool gives up. */
export async function synthesise(resolved: ResolvedSpec, options: SynthesisOptions = {}): Promise<SynthesisResult> {
  const { target = 'generic', depth = 1, keepHierarchy, netlist: netlistFolder, onProgress } = options;
  const flow = flowOf(options);
  const library = options.liberty === undefined ? undefined : readLibrary(options.liberty);
  const router = options.route ? findRouter(options.route) : undefined;
  const yosys = await findYosys(options.yosys ?? 'auto');
  if (netlistFolder !== undefined) checkNetlistFolder(netlistFolder);

  const { design, files } = buildRtl(resolved, target, { macros: options.macros });
  const hierarchy = new Hierarchy(files);
  const top = options.module === undefined ? design.name : moduleNamed(options.module, design.name, hierarchy);
  const sources = hierarchy.filesOf(top).map(({ path, text }) => ({ path: `rtl/${path}`, text }));
  const recipe = recipeFiles({
    flow,
    top,
    sources: sources.map(({ path }) => path),
    library,
    keepHierarchy,
    writesNetlist: netlistFolder !== undefined,
    writesJson: router !== undefined,
  });

  const start = performance.now();
  const seconds = (): number => Math.round(performance.now() - start) / 1000;
  let step = `Starting Yosys (${yosys.description}) on ${top}`;
  const report = (message: string): void => onProgress?.(`[${seconds().toFixed(0).padStart(4)} s] ${message}`);
  const reminder = setInterval(() => report(`${step}, still`), REMINDER_MILLISECONDS).unref();
  const begin = (title: string): void => (report((step = title)), void reminder.refresh());
  const onLine = (line: string): void => {
    if (line.startsWith(STEP_MARK)) begin(line.slice(STEP_MARK.length).trim());
  };

  return inWorkspace([...sources, ...recipe], options.keep, async (folder, signal) => {
    const read = (file: string): string => readFileSync(join(folder, file), 'utf8');
    begin(step);
    await runJob({ name: 'yosys', folder, command: [...yosys.command, '-q', '-s', FILES.script] }, { onLine, signal });
    if (router) {
      begin('Placing and routing');
      await runJob({ name: 'nextpnr', folder, command: router.command }, { signal });
    }

    begin('Counting');
    const netlist = await readBlif(join(folder, 'yosys.out'), top, (type) => library?.cells.get(type)?.outputs);
    const names = new SourceNames(netlist, hierarchy, top);
    const engineOf = (path: string): string => {
      const instances = names.instancesAbove(path);
      const partition = instances.findIndex(({ module }) =>
        resolved.unit.partitions?.some((each) => module.endsWith(each)),
      );
      return (
        instances
          .slice(0, partition + 1 + depth)
          .map(({ name }) => name)
          .join('.') || top
      );
    };
    const usage = measure({ flow, library, netlist, names, engineOf, rams: read(FILES.rams) });
    const result: SynthesisResult = {
      name: resolved.name,
      top,
      flow,
      target,
      yosys: yosys.description,
      seconds: seconds(),
      ...usage,
      // Modules that were mapped apart were timed apart.
      criticalPath: library && !keepHierarchy ? criticalPathIn(read(FILES.timing), netlist, names) : undefined,
      routing: router?.read(folder),
    };
    if (netlistFolder !== undefined) writeNetlist(netlistFolder, read(FILES.netlist), result, library);
    return result;
  }).finally(() => clearInterval(reminder));
}

function flowOf({ liberty, route, netlist, flow = liberty ? 'asic' : 'generic' }: SynthesisOptions): Flow {
  if (flow === 'asic' && !liberty)
    throw new InputError('--flow asic needs --liberty FILE, the cells to map to. --flow generic needs no library');
  if (flow !== 'asic' && liberty) throw new InputError(`--liberty goes with --flow asic, not with --flow ${flow}`);
  if (flow !== 'ice40' && route) throw new InputError(`--route goes with --flow ice40, not with --flow ${flow}`);
  if (flow !== 'asic' && flow !== 'generic' && netlist !== undefined)
    throw new InputError(`--netlist goes with --flow generic or asic, not with --flow ${flow}`);
  return flow;
}

function moduleNamed(name: string, top: string, hierarchy: Hierarchy): string {
  const steps = name.split(/[./]/);
  const modules = hierarchy.modulesAlong(top, steps);
  const module = hierarchy.module(name) || modules.length < steps.length ? name : modules[modules.length - 1];
  if (hierarchy.module(module)) return module;
  const hint = suggestion(name, hierarchy.moduleNames);
  throw new InputError(`--module ${name} is neither a module of ${top} nor the path of an instance in it.${hint}`);
}

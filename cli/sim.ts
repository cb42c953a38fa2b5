import { type Command, Option } from 'commander';
import type { SimulateOptions, SimulateResult } from '../flows/simulate.js';
import { SIMULATOR_NAMES } from '../sim/simulators.js';
import { splitPlusargs } from '../sim/trace/options.js';
import {
  examples,
  logOption,
  macrosOption,
  EXIT,
  type Finish,
  path,
  positiveNumber,
  prefixOption,
  specOf,
  type SpecOptions,
  targetOption,
  wholeNumber,
  withSpecOptions,
  wrapperOption,
} from './options.js';

export function addSim(program: Command, finish: Finish): void {
  withSpecOptions(program.command('sim'))
    .description('run the RTL and the golden model on the same work, and compare them')
    .argument('[trace...]', "a .cfg or .txn file, its folder, or a +plusarg (default: the unit's own workloads)")
    .addOption(
      new Option('--simulator <name>', 'builtin needs nothing installed').choices(SIMULATOR_NAMES).default('builtin'),
    )
    .option('--rtl <folder>', 'simulate this rtl/ folder as it stands', path)
    .addOption(targetOption())
    .addOption(macrosOption())
    .addOption(wrapperOption())
    .addOption(prefixOption())
    .option('--random <count>', 'run this many random legal workloads', wholeNumber(1))
    .option(
      '--seed <number>',
      'the first seed of random workloads and stalls (default: 1)',
      wholeNumber(0, 2 ** 32 - 1),
    )
    .option('--stall <percent>', 'withhold this share of handshakes', wholeNumber(0, 99))
    .option('--latency <cycles>', "the memory's read latency (default: 64)", wholeNumber(1))
    .option('--write-latency <cycles>', "the memory's write latency (default: 16)", wholeNumber(1))
    .option('--bandwidth <percent>', 'allow the memories this share of four beats a cycle', wholeNumber(1, 100))
    .option('--outstanding <count>', 'allow each memory this many bursts in flight', wholeNumber(1))
    .option('--clock-ratio <ratio>', "the second clock's rate over the first one's (default: 1)", positiveNumber)
    .option('--wave <file>', 'write a VCD waveform', path)
    .option('--save <folder>', 'keep the workloads as traces', path)
    .addOption(logOption())
    .option('--max-cycles <count>', 'call a workload hung after this many cycles', wholeNumber(1))
    .option('--hang-cycles <count>', 'or after this many in which nothing moves', wholeNumber(1))
    .option('--json', 'print one JSON object for each workload')
    .addHelpText(
      'after',
      examples(
        'burin sim --spec nv_small traces/dc_*',
        'burin sim --spec nv_small --random 100 --stall 30 --simulator verilator',
        'burin sim --spec my_unit.ts --wave my_unit.vcd',
      ),
    )
    .action(async (args: string[], flags: SpecOptions & SimulateOptions) => {
      const { traces, plusargs } = splitPlusargs(args);
      const options = { ...plusargs, ...flags };
      const resolved = await specOf(options);
      const { simulate } = await import('../flows/simulate.js');
      let [passed, total] = [0, 0];
      for await (const result of simulate(resolved, { ...options, traces, onProgress: console.error })) {
        console.log(options.json ? JSON.stringify(result) : describe(result));
        total++;
        if (result.pass) passed++;
        else if (options.json) console.error(`error: ${result.name}: ${result.error}`);
      }
      if (total > 1 && !options.json) console.log(`${passed} of ${total} passed`);
      finish(passed === total ? EXIT.success : EXIT.checkFailed);
    });
}

function describe({ name, pass, cycles, seconds, failure, error, seed, wave, shrunk }: SimulateResult): string {
  const lines = [`${pass ? 'PASS ' : 'FAIL '} ${name}  ${cycles.toLocaleString('en')} cycles, ${seconds.toFixed(2)} s`];
  if (!pass) lines.push(`${failure} (seed ${seed}): ${error}`);
  if (shrunk) lines.push(`shrunk to ${shrunk.trace}: ${shrunk.error}`);
  if (wave) lines.push(`waveform: ${wave}`);
  return lines.join('\n').replaceAll('\n', '\n      ');
}

import { type Command, Option } from 'commander';
import { FLOWS, SynthesisFailure, type SynthesisOptions, YOSYS_CHOICES } from '../flows/synth/flows.js';
import {
  examples,
  EXIT,
  type Finish,
  macrosOption,
  path,
  specOf,
  type SpecOptions,
  targetOption,
  wholeNumber,
  withSpecOptions,
} from './options.js';
import { describeSynthesis } from './synth-report.js';

export function addSynth(program: Command, finish: Finish): void {
  withSpecOptions(program.command('synth'))
    .description('synthesise a spec with Yosys, and report its area and timing')
    .addOption(new Option('--flow <flow>', 'what to map to (default: generic, or asic with --liberty)').choices(FLOWS))
    .option('--liberty <file>', 'the cell library of --flow asic', path)
    .addOption(targetOption())
    .addOption(macrosOption())
    .addOption(
      new Option('--yosys <which>', 'auto takes a native one if there is one').choices(YOSYS_CHOICES).default('auto'),
    )
    .option('--module <name>', "synthesise only this module or partition, given by its name or an instance's path")
    .option('--depth <levels>', 'break the report down this many levels (default: 1)', wholeNumber(0))
    .option('--keep-hierarchy', 'synthesise each module by itself: quicker, and larger')
    .option('--netlist <folder>', 'write the gates as a folder that "burin sim --rtl" takes', path)
    .option('--route [device]', 'with --flow ice40: place and route with nextpnr (default: hx8k)', path)
    .option('--keep <folder>', 'keep the script, sources and logs here', path)
    .option('--json', 'print the result as one JSON object')
    .addHelpText(
      'after',
      examples(
        'burin synth --spec nv_small --flow xilinx',
        'burin synth --spec nv_small --liberty cells.lib --module NV_NVDLA_partition_p',
        'burin synth --spec fifo_small --flow ice40 --route',
      ),
    )
    .action(async (options: SpecOptions & SynthesisOptions) => {
      const resolved = await specOf(options);
      const { synthesise } = await import('../flows/synth/index.js');
      try {
        const result = await synthesise(resolved, { ...options, onProgress: console.error });
        console.log(options.json ? JSON.stringify(result) : describeSynthesis(result));
      } catch (error) {
        if (!(error instanceof SynthesisFailure)) throw error;
        console.error(`error: ${error.message}`);
        finish(EXIT.checkFailed);
      }
    });
}

import { setFlagsFromString } from 'node:v8';
import type { Command } from 'commander';
import type { Target } from '../sim/unit.js';
import {
  examples,
  macrosOption,
  path,
  prefixOption,
  specOf,
  type SpecOptions,
  targetOption,
  withSpecOptions,
  wrapperOption,
} from './options.js';

export function addGen(program: Command): void {
  withSpecOptions(program.command('gen'))
    .description('write the Verilog and the golden model of a spec')
    .option('--out <folder>', 'where to write them (default: out/<name>)', path)
    .addOption(targetOption())
    .addOption(macrosOption())
    .addOption(wrapperOption())
    .addOption(prefixOption())
    .option('--json', 'print the result as one JSON object')
    .addHelpText(
      'after',
      examples(
        'burin gen --spec nv_small',
        'burin gen --spec nv_small --set MAC_ATOMIC_C_SIZE=16 --out out/wide',
        'burin gen --spec my_unit.ts',
      ),
    )
    .action(async (options: SpecOptions & { out?: string; target: Target }) => {
      // Generating runs most code only briefly, so optimising it takes more time from the two threads than it saves.
      setFlagsFromString('--no-turbofan');
      const resolved = await specOf(options);
      const { generate } = await import('../flows/gen/index.js');
      const { folder, manifest, warnings } = await generate(resolved, options);
      for (const warning of warnings) console.error(`warning: ${warning}`);
      const { name, unit, top, files } = manifest;
      const modules = files.filter((file) => file.endsWith('.v')).length;
      const summary = `Wrote ${folder}: ${top}, ${modules} Verilog ${modules === 1 ? 'module' : 'modules'}`;
      console.log(options.json ? JSON.stringify({ name, unit, top, out: folder, modules }) : summary);
    });
}

import type { Command } from 'commander';
import { InputError } from '../dsl/layout/index.js';
import { splitPlusargs } from '../sim/trace/options.js';
import { examples, type Finish, logOption, specOf, type SpecOptions, withSpecOptions } from './options.js';

export function addModel(program: Command, finish: Finish): void {
  withSpecOptions(program.command('model'))
    .description('play traces on the golden model alone, and check their results')
    .argument('<trace...>', 'a .cfg or .txn file, its folder, or a +plusarg')
    .addOption(logOption())
    .option('--json', 'print one JSON object for each trace')
    .addHelpText(
      'after',
      examples('burin model --spec nv_small traces/dc_*', 'burin model --spec my_spec.json layer.cfg --json'),
    )
    .action(async (args: string[], options: SpecOptions & { log?: string }) => {
      const { traces, plusargs } = splitPlusargs(args);
      if (traces.length === 0) throw new InputError('name at least one trace');
      const { deviceOf } = await import('../flows/model.js');
      const { reportTraceFiles } = await import('../sim/trace/batch.js');
      finish(reportTraceFiles(traces, deviceOf(await specOf(options)), { ...options, plusargs }));
    });
}

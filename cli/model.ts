import type { Command } from 'commander';
import { examples, type Finish, specOf, type SpecOptions, withSpecOptions } from './options.js';

export function addModel(program: Command, finish: Finish): void {
  withSpecOptions(program.command('model'))
    .description('play traces on the golden model alone, and check their CRCs')
    .argument('<trace...>', 'a .cfg file, or the folder that holds one')
    .option('--json', 'print one JSON object for each trace')
    .addHelpText(
      'after',
      examples('burin model --spec nv_small traces/dc_*', 'burin model --spec my_spec.json layer.cfg --json'),
    )
    .action(async (traces: string[], options: SpecOptions) => {
      const { deviceOf } = await import('../flows/model.js');
      const { reportTraceFiles } = await import('../sim/trace/batch.js');
      finish(reportTraceFiles(traces, deviceOf(await specOf(options)), options));
    });
}

import type { Command } from 'commander';
import { examples } from './options.js';

export function addList(program: Command): void {
  program
    .command('list')
    .description('list the units and their named specs')
    .option('--json', 'print one JSON object for each named spec')
    .addHelpText('after', examples('burin list', 'burin list --json'))
    .action(async ({ json }: { json?: boolean }) => {
      const { listSpecs } = await import('../flows/spec/index.js');
      const specs = await listSpecs();
      const width = Math.max(...specs.map(({ name }) => name.length));
      for (const [index, spec] of specs.entries()) {
        if (!json && spec.unit !== specs[index - 1]?.unit) console.log(spec.unit);
        console.log(json ? JSON.stringify(spec) : `  ${spec.name.padEnd(width)}  ${spec.description}`);
      }
    });
}

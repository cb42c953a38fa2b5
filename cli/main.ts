/** The `burin` command. Each subcommand imports its flow only when it runs, so that start-up stays quick. */

import { Command, CommanderError } from 'commander';
import { InputError } from '../dsl/layout/index.js';
import { packageVersion } from '../flows/package.js';
import { addGen } from './gen.js';
import { addList } from './list.js';
import { addModel } from './model.js';
import { EXIT, type Finish } from './options.js';
import { addSim } from './sim.js';
import { addSynth } from './synth.js';

/** Runs one command line and returns its exit code. */
export async function main(args: readonly string[]): Promise<number> {
  // As in `burin list | head -1`: a reader that has seen enough is no error.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
  let exitCode: number = EXIT.success;
  const finish: Finish = (code) => void (exitCode = code);

  const program = new Command('burin')
    .description('Turns a spec into Verilog and a golden model, and holds the two against each other.')
    .version(packageVersion())
    .showHelpAfterError('(add --help for usage)')
    .addHelpText('after', '\nExample:\n  burin gen --spec nv_small && burin sim --spec nv_small')
    .exitOverride();
  for (const add of [addList, addGen, addSim, addModel, addSynth]) add(program, finish);

  try {
    await program.parseAsync(args, { from: 'user' });
    return exitCode;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.success : EXIT.badInput;
    console.error(`error: ${await describe(error)}`);
    return EXIT.badInput;
  }
}

async function describe(error: unknown): Promise<string> {
  if (error instanceof InputError) return error.message;
  const { describeUserError } = await import('../flows/spec/user-unit.js');
  const stack = error instanceof Error ? error.stack : String(error);
  return describeUserError(error) ?? `this is a fault in Burin, not in your input.\n${stack}`;
}

import { Command, CommanderError } from 'commander';
import { declareCommands } from './commands/index.js';
import { exitCodeFor, USAGE } from './exit-codes.js';
import { ownFolder } from '../common/own-folder.js';
import { manifestIn } from './manifest.js';

/** Runs the `lakeline` command and gives its exit code. */
export async function main(args: string[]): Promise<number> {
  let code = 0;
  const program = new Command('lakeline')
    .description('Declarative data pipelines, on a laptop and on AWS.')
    .version(manifestIn(ownFolder())!.version!)
    .addHelpText('after', '\nExample:\n  lakeline init shop')
    .exitOverride();

  declareCommands(program, (given) => (code = given));
  try {
    await program.parseAsync(args, { from: 'user' });
    return code;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : USAGE;
    return exitCodeFor(error);
  }
}

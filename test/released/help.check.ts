import { Command } from 'commander';
import { it, onTestFinished, vi } from 'vitest';
import { main } from '../../lib/cli/program.js';
import { expectSnapshots } from './snapshots.js';

async function declaredProgram() {
  const parsing = vi.spyOn(Command.prototype, 'parseAsync').mockReturnThis();
  onTestFinished(() => parsing.mockRestore());
  await main([]);
  return parsing.mock.contexts[0] as Command;
}

/** Gives the help of a command and of all below it, hidden or not, by the name of its file. */
function helpFiles(command: Command, above: string[] = []): [file: string, help: string][] {
  const words = [...above, command.name()];
  let help = '';
  command.configureOutput({
    writeOut: (text) => (help += text),
    getOutHelpWidth: () => 80,
    getOutHasColors: () => false,
  });
  command.outputHelp();
  return [[`${words.join('-')}.txt`, help], ...command.commands.flatMap((below) => helpFiles(below, words))];
}

it('every command has the help that is on record', async () => {
  expectSnapshots('help', Object.fromEntries(helpFiles(await declaredProgram())));
});

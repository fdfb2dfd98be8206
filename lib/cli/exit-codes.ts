import { UsageError, UserError } from '../common/errors.js';
import { DefinitionError, type Problem } from '../pipeline/problems.js';
import { printable, printProblems, say, stderrColors } from './output/terminal.js';

export const FAILED = 1;
export const USAGE = 2;

export function exitCodeOfProblems(problems: Problem[]): number {
  return problems.some(({ severity }) => severity === 'error') ? USAGE : 0;
}

/** Prints the error that ended a command. Only a fault in Lakeline itself gets a stack trace. */
export function exitCodeFor(error: unknown): number {
  if (error instanceof DefinitionError) {
    printProblems(error.problems);
    return USAGE;
  }
  if (error instanceof UserError || isFromOutside(error)) {
    say(`${stderrColors.red('error:')} ${printable(error.message)}`);
    return error instanceof UsageError ? USAGE : FAILED;
  }
  say(`This is a fault in Lakeline; please report it.\n${error instanceof Error ? error.stack : String(error)}`);
  return FAILED;
}

/** Returns whether the error is a refusal by the operating system or by AWS. */
function isFromOutside(error: unknown): error is Error {
  return error instanceof Error && ('syscall' in error || '$metadata' in error);
}

import picocolors from 'picocolors';
import { formatProblem, type Problem } from '../../pipeline/problems.js';

export type Colors = ReturnType<typeof picocolors.createColors>;

// A pipe has no `isTTY`. Given `undefined`, picocolors would guess from variables such as CI.
function colorsFor(stream: { isTTY?: boolean }): Colors {
  return picocolors.createColors(stream.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== 'dumb');
}

export const stdoutColors = colorsFor(process.stdout);
export const stderrColors = colorsFor(process.stderr);

/** Progress and problems go to stderr. */
export function say(text: string): void {
  process.stderr.write(`${text}\n`);
}

export function warn(message: string): void {
  say(`${stderrColors.yellow('warning:')} ${printable(message)}`);
}

/** Results go to stdout. */
export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

/** Shows control characters as escapes, so that text from the data cannot steer the terminal. */
export function printable(text: string): string {
  return text.replace(
    /\p{Cc}/gu,
    (control) =>
      ({ '\n': '\\n', '\r': '\\r', '\t': '\\t' })[control] ??
      `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

export function printProblems(problems: Problem[]): void {
  const { red, yellow } = stderrColors;
  for (const problem of problems)
    say(printable(formatProblem(problem)).replace(`${problem.severity}:`, problem.severity === 'error' ? red : yellow));
}

import { counted } from '../../common/formatting.js';
import type { RowDiff, RowDifference } from '../../testing/cases/row-diff.js';
import type { Failure } from '../../testing/cases/run-test.js';
import { printable, stdoutColors } from './terminal.js';
import { textTable } from './text-table.js';

const MOST_SHOWN = 30;
const INDENT = ' '.repeat(8);

export function failureText({ location, message, diff }: Failure): string {
  const lines = `${location.file}:${location.line}: ${message}`.split('\n').map(printable);
  return [...lines, ...(diff ? diffLines(diff) : [])].map((line) => INDENT + line).join('\n');
}

function diffLines({ columns, differences, same }: RowDiff): string[] {
  const headings = ['', ...columns.map(({ name }) => printable(name))].map((title) => ({ title }));
  const table = textTable(headings, differences.slice(0, MOST_SHOWN).map(cellsOf), stdoutColors);
  const unshown = differences.length - MOST_SHOWN;
  const notes = [
    ...(unshown > 0 ? [`${counted(unshown, 'more difference')}`] : []),
    ...(same > 0 ? [`${counted(same, 'row')} as expected`] : []),
  ];
  return [...table.split('\n'), ...(notes.length > 0 ? [stdoutColors.dim(`(${notes.join('; ')})`)] : [])];
}

function cellsOf({ expected, actual }: RowDifference): string[] {
  const { red, green, yellow } = stdoutColors;
  if (!actual) return [green('missing'), ...expected!.map(({ text }) => printable(text))];
  if (!expected) return [red('unexpected'), ...actual.map(({ text }) => printable(text))];
  const cells = actual.map(({ text, key }, index) => {
    const wanted = expected[index]!;
    return key === wanted.key ? printable(text) : `${red(printable(text))} (expected ${green(printable(wanted.text))})`;
  });
  return [yellow('changed'), ...cells];
}

import { isTotalOf, TOTAL } from '../../../values/totals.js';
import type { CsvFile } from './layout.js';
import { filled, shown } from './sample.js';
import { CsvScanner, type Cell } from './scanner.js';
import { decoded, withBadBytesShown, withBytes } from './text.js';

const TAIL_BYTES = 16 * 1024;
const LAST_LINES = 4;
const EXPONENT = /(?<=\d)e([-+]?\d+)\s*$/i;

/** Warns of a last row of figures that has the word "total" before them, or that sums the rows above it. */
export function totalRowWarning({ file, layout }: CsvFile): string | undefined {
  const { tail, isWhole } = withBytes(file.localPath, (read, size) => {
    const start = Math.max(layout.dataStart, size - TAIL_BYTES);
    return { tail: decoded(read(start, TAIL_BYTES)), isWhole: start === layout.dataStart };
  });
  const scanner = new CsvScanner(layout);
  const cellsOf = (line: string): Cell[] => scanner.at(line, 0, true)?.cells ?? [];
  const warning = (line: string, start: string): string =>
    `${file.path}: the line ${withBadBytesShown(shown({ text: line }))} looks like a total, and was read as a record; to leave out every line that starts so, give the option comment as '${start}'`;
  // The first line may be cut, and a total needs a row above it.
  const [first = '', ...lines] = tail.split(/[\r\n]+/).filter((line, index) => line || index === 0);
  for (const line of lines.slice(-LAST_LINES)) {
    const [label = '', ...others] = filled({ cells: cellsOf(line) });
    if (!TOTAL.test(label.trim()) || !line.includes(layout.sep) || !others.every(isAmount)) continue;
    // With its separator, the comment spares a name that only starts so.
    const end = line.indexOf(layout.sep, line.indexOf(label) + label.length) + layout.sep.length;
    return warning(line, line.slice(0, end));
  }
  const last = lines.pop();
  if (!last?.startsWith(layout.sep)) return undefined;
  const [cells, above] = [cellsOf(last), (isWhole ? [first, ...lines] : lines).map(cellsOf)];
  const emptyCells = cells.findIndex((cell) => cell !== null);
  return sumsUp(cells, above, isWhole) ? warning(last, layout.sep.repeat(emptyCells)) : undefined;
}

/** Where the rows above are only the file's last, a total is larger than their sum. */
function sumsUp(cells: Cell[], above: Cell[][], isWhole: boolean): boolean {
  if (above.length < 2 || !above.every(([key]) => key) || !filled({ cells }).every(isAmount)) return false;
  return cells.some((cell, index) => {
    const [total, sum] = [amountOf(cell), above.reduce((sum, row) => sum + amountOf(row[index]), 0)];
    return isWhole ? isTotalOf(total, sum) : sum > 0 && total > sum;
  });
}

function isAmount(cell: string): boolean {
  return /^[^\p{L}]*$/u.test(cell.replace(/\b[A-Z]{3}\b/, '').replace(EXPONENT, ''));
}

function amountOf(cell: Cell | undefined): number {
  const [figure = '', exponent = 0] = cell?.split(EXPONENT) ?? [];
  const digits = figure.replace(/[^\d.,-]/g, '');
  const plain = /,\d\d?$/.test(digits) ? digits.replaceAll('.', '').replace(',', '.') : digits.replaceAll(',', '');
  return Number(plain) * 10 ** Number(exponent);
}

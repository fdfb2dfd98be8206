import type { CsvFile } from './layout.js';
import { isFigure } from './sample.js';
import type { Cell } from './scanner.js';

// These files are valid CSV, and are loaded as they stand. Their authors may well have meant something else.

/** Values have these forms, and names seldom do. A year or a date may name a column, but not one of years or dates. */
const FORMS = [
  /^(19|20)\d\d$/,
  /^[+-]?[$€£]?\d+([.,]\d+)*([eE][+-]?\d+)?%?$/,
  /^\d{1,4}[-/.]\d\d?[-/.]\d{1,4}([ T]\d.*)?$/,
  /^\d\d?:\d\d/,
  /^(true|false)$/i,
  /^[\da-f]{8}[\da-f-]{24,}$/i,
  /^[^@\s]+@[^@\s.]+\.\S+$/,
  /^[a-z\d]+:\/\//,
];

function formOf(cell: Cell | undefined): number {
  return cell && cell.length < 1000 ? FORMS.findIndex((form) => form.test(cell.trim())) : -1;
}

/** Tells whether a cell of the header has the form of one below it, or the value of most. */
export function resemblesRowsBelow(header: Cell[], below: Cell[][]): boolean {
  return header.some((cell, index) => {
    if (!cell?.trim()) return false;
    const column = below.map((cells) => cells[index]);
    const form = formOf(cell);
    const alike = column.filter((other) => (form < 0 ? other === cell : formOf(other) === form));
    return alike.length > (form > 0 ? 0 : column.length / 2) || (form > 0 && below.length === 0);
  });
}

/**
 * Tells whether a record reads as several whole ones if quotes are only text. An address of two lines may do so by chance,
 * so a few commas count only if the lines have their figures in the same places.
 */
export function joinsRecords(text: string, sep: string, width: number): boolean {
  if (width < 2 || !text.includes('\n')) return false;
  const lines = text.split(/\r?\n/).map((line) => line.split(sep));
  if (lines.some((cells) => cells.length !== width)) return false;
  const figures = lines.map((cells) => cells.map((cell) => isFigure(cell)).join());
  const alike = figures[0]!.includes('true') && new Set(figures).size === 1;
  return alike || ![',', ' '].includes(sep) || (lines.length - 1) * (width - 1) > 3;
}

/** Hive writes the first by default, and other exports take one of the rest because no value has it. */
const RARE_SEPARATORS = ['\x01', '\x1f', '\x1e', '^', '~', '¦', 'þ'];

/** Warns of a file that was read as one column, though a character cuts all its first lines alike. */
export function rareSeparatorWarning({ file, layout, sample }: CsvFile): string | undefined {
  const lines = [...(layout.header ?? []), ...sample.map(({ text }) => text)];
  if (layout.names.length > 1 || lines.length < 2) return undefined;
  const sep = RARE_SEPARATORS.find((sep) => {
    const widths = new Set(lines.map((line) => line?.split(sep).length ?? 1));
    return widths.size === 1 && !widths.has(1);
  });
  if (!sep) return undefined;
  return `${file.path} was read as one column; if that is wrong, give the option sep as '${JSON.stringify(sep).slice(1, -1)}'`;
}

/** Databricks takes headers that differ in more than case for two columns, of which a query may mean only one. */
export function respellingWarnings(files: CsvFile[]): string[] {
  const first = new Map<string, { path: string; cell: string }>();
  const warnings = new Map<string, string>();
  for (const { file, layout } of files)
    for (const [index, name] of layout.names.entries()) {
      const cell = layout.header?.[index];
      if (!cell?.trim()) continue;
      const earlier = first.get(name) ?? { path: file.path, cell };
      first.set(name, earlier);
      if (earlier.cell.toLowerCase() !== cell.toLowerCase() && !warnings.has(name))
        warnings.set(
          name,
          `the header "${earlier.cell}" of ${earlier.path} and "${cell}" of ${file.path} are one column, ${name}, so a query that names either gets both`,
        );
    }
  return [...warnings.values()].slice(0, 5);
}

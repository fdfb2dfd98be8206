import type { ReadContext } from '../reader.js';
import type { CsvFile, CsvLayout } from './layout.js';
import { csvRecords, wholeLines } from './records.js';
import { CsvScanner, regexOf } from './scanner.js';

// Spark puts a backslash before a quote inside quotes, and leaves other cells alone. Redshift and MySQL put one before
// every separator, line break and backslash. A file shows which it does only by how many of its records then parse.

/** Tells whether the source gives an escape that no quoted cell explains, so that DuckDB would leave it in the values. */
export function mayEscapeAll({ layout: { quote, escape }, sample }: CsvFile): boolean {
  return escape !== quote && !sample.some(({ text, cells }) => quote && quotesCell(text, cells, quote));
}

function quotesCell(text: string, cells: (string | null)[], quote: string): boolean {
  return text.split(quote).length > cells.join('').split(quote).length;
}

/** Returns the layout with the escapes under which most records parse, and warns if the source does not give them. */
export async function withEscapes(csv: CsvFile, { warn }: ReadContext): Promise<CsvLayout> {
  const { file, layout } = csv;
  const isGiven = layout.escape !== layout.quote;
  const escape = isGiven ? layout.escape : '\\';
  const uses = await usesOf(escape, csv);
  if (uses.size === 0) return layout;
  const inQuotes = { ...layout, escape };
  const everywhere = uses.has('other') ? [] : [{ ...inQuotes, escapesAll: true }];
  // In a tie the first wins.
  const candidates = !isGiven
    ? [layout, inQuotes, ...everywhere]
    : uses.has('break') || mayEscapeAll(csv)
      ? [...everywhere, layout]
      : [layout];
  let [best, fewest] = [candidates[0]!, Infinity];
  for (const candidate of candidates.length > 1 ? candidates : []) {
    const broken = await brokenRecords({ ...csv, layout: candidate });
    if (broken < fewest) [best, fewest] = [candidate, broken];
    if (broken === 0) break;
  }
  if (best.escape !== layout.escape)
    warn(
      `${file.path} does not parse as RFC 4180, and was read with backslashes as escapes; to say so, give a backslash as the option escape`,
    );
  return best;
}

export async function hasEscape(csv: CsvFile): Promise<boolean> {
  return (await usesOf(csv.layout.escape, csv)).size > 0;
}

/** Finds what follows the escape in a file: a separator or line break, another known character, or any other. */
async function usesOf(escape: string, { file, layout }: CsvFile): Promise<Set<'break' | 'known' | 'other'>> {
  const [escaped, sep, quote] = [escape, layout.sep, layout.quote].map(regexOf);
  // MySQL writes NULL as \N.
  const pattern = new RegExp(`${escaped}(?:(${sep}|[\\r\\n])|([${escaped}${quote}"']|N\\b))?`, 'g');
  const uses = new Set<'break' | 'known' | 'other'>();
  for await (const { lines } of wholeLines(file, layout.dataStart))
    for (const [, isBreak, isKnown] of lines.matchAll(pattern))
      uses.add(isBreak ? 'break' : isKnown ? 'known' : 'other');
  return uses;
}

/** A record that makes no sense counts twice as much as one of another width. */
async function brokenRecords(csv: CsvFile): Promise<number> {
  const width = csv.layout.names.length;
  let broken = 0;
  for await (const records of csvRecords(csv, new CsvScanner(csv.layout, width, width)))
    for (const { cells } of records)
      broken += !cells ? 2 : cells.length < width || cells.slice(width).some(Boolean) ? 1 : 0;
  return broken;
}

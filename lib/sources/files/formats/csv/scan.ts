import { literal } from '../../../../sql/quote.js';
import type { ReadContext } from '../reader.js';
import type { CsvFile, CsvLayout } from './layout.js';
import { LONGEST_RECORD } from './records.js';
import { markedStarts } from './repeated-header.js';
import { ADDED_CELLS, type Rewritten } from './rewrite.js';

/** A group holds files of one layout, as DuckDB is to read them. Either all of them are rewritten, or none. */
export interface CsvGroup {
  layout: CsvLayout;
  members: (CsvFile & { rewritten?: Rewritten })[];
  rewritten: boolean;
}

export function cell(index: number): string {
  return `t${index}`;
}

/** Returns DuckDB SQL for a group's records: each cell as text, `file`, `position` and, if rewritten, the added cells. */
export function scanSql(group: CsvGroup, { source, numbersRows }: ReadContext): string {
  const { layout, members, rewritten } = group;
  const cells = layout.names.map((_, index) => cell(index));
  const file = `[${members.map(({ file }) => file.index).join(', ')}][CAST(file_index AS BIGINT) + 1] AS file`;
  const position = `${numbersRows ? 'row_number() OVER ()' : 'CAST(NULL AS BIGINT)'} AS position`;
  if (rewritten) return `(SELECT *, ${file}, ${position} FROM ${readCsv(group, [...cells, ...ADDED_CELLS])})`;

  const values = cells.map((name) =>
    source.nullValue === undefined ? name : `nullif(${name}, ${literal(source.nullValue)}) AS ${name}`,
  );
  return `(SELECT ${values.join(', ')}, ${file}, ${position} FROM ${readCsv(group, cells)} WHERE ${isRecordSql(layout, cells)})`;
}

/** A record is neither blank nor a repeat of the header. */
function isRecordSql(layout: CsvLayout, cells: string[]): string {
  const { header } = layout;
  const repeatsHeader = (start: string): string =>
    `WHEN ${start} AND [${cells.join(', ')}][2:] IS NOT DISTINCT FROM [${literal(header!)}][2:] THEN false`;
  const cases = [
    header && repeatsHeader(`${cell(0)} IS NOT DISTINCT FROM ${literal(header[0]!)}`),
    // A first cell that starts with a visible character spares the rest.
    `WHEN ${cell(0)} BETWEEN '!' AND '~' THEN true`,
    header && repeatsHeader(`${cell(0)} IN (${literal(markedStarts(layout))})`),
    cells.length === 1 && `WHEN ${cell(0)} = '' THEN true`,
  ];
  return `CASE ${cases.filter(Boolean).join(' ')} ELSE regexp_matches(concat(${cells.join(', ')}), '${VISIBLE}') END`;
}

/** Matches a character that JavaScript's `trim` would leave. */
const VISIBLE = String.raw`[^\s\v\p{Z}\x{feff}]`;

function readCsv({ layout, members, rewritten }: CsvGroup, cells: string[]): string {
  const { sep, quote, escape, nullWord, dataStart } = rewritten
    ? { sep: ',', quote: '"', escape: '"', nullWord: undefined, dataStart: 0 }
    : layout;
  const paths = members.map(({ file, rewritten }) => rewritten?.path ?? file.localPath);
  const longest = Math.max(LONGEST_RECORD, ...members.map(({ rewritten }) => (rewritten?.longestLine ?? 0) + 2));
  // DuckDB would take the first line break for the file's, even one in quotes.
  const newLine = rewritten ? String.raw`new_line = '\n', ` : '';
  return `read_csv([${literal(paths)}], columns = {${cells.map((name) => `${name}: 'VARCHAR'`).join(', ')}},
    auto_detect = false, header = false, skip = ${dataStart > 0 ? 1 : 0}, delim = ${literal(sep)}, quote = ${literal(quote)},
    escape = ${literal(escape)}, nullstr = [${literal(nullWord ? ['', nullWord] : [''])}], allow_quoted_nulls = false,
    ${newLine}strict_mode = true, compression = 'none', hive_partitioning = false, max_line_size = ${longest}, buffer_size = ${2 * longest})`;
}

import { literal } from '../../../../sql/quote.js';
import type { DataColumn, LocalFile, ReadContext } from '../reader.js';
import { layoutOf, type CsvLayout } from './layout.js';
import { LONGEST_RECORD } from './records.js';
import { rewriteCsv } from './rewrite.js';

/** A group holds files of one layout, as DuckDB is to read them. */
export interface CsvGroup {
  layout: CsvLayout;
  files: LocalFile[];
  rewritten: boolean;
}

export function cell(index: number): string {
  return `t${index}`;
}

/** Returns DuckDB SQL for a group's records: each cell as text, then `file`, `position` and `unparsed`. */
export function scanSql({ layout, files, rewritten }: CsvGroup, { source, numbersRows }: ReadContext): string {
  const { sep, quote, escape, header, dataStart } = rewritten
    ? { sep: ',', quote: '"', escape: '"', header: undefined, dataStart: 0 }
    : layout;
  const cells = layout.names.map((_, index) => cell(index));
  const columns = [...cells, ...(rewritten ? ['unparsed'] : [])].map((name) => `${name}: 'VARCHAR'`);
  const scan = `read_csv([${literal(files.map(({ localPath }) => localPath))}], columns = {${columns.join(', ')}},
    auto_detect = false, header = false, skip = ${dataStart > 0 ? 1 : 0}, delim = ${literal(sep)}, quote = ${literal(quote)},
    escape = ${literal(escape)}, allow_quoted_nulls = false, strict_mode = true, compression = 'none',
    hive_partitioning = false, max_line_size = ${LONGEST_RECORD}, buffer_size = ${2 * LONGEST_RECORD})`;
  const values = cells.map((name) =>
    source.nullValue === undefined ? name : `nullif(${name}, ${literal(source.nullValue)}) AS ${name}`,
  );
  const unparsed = rewritten ? 'unparsed' : 'CAST(NULL AS VARCHAR)';
  // Files that were joined end to end repeat their header.
  const repeatsHeader =
    header?.map((text, index) => `${cells[index]} IS NOT DISTINCT FROM ${literal(text)}`).join(' AND ') ?? 'false';
  // A first cell that starts with a visible character spares the trimming.
  const isRecord = `CASE WHEN ${repeatsHeader} THEN false WHEN ${cell(0)} BETWEEN '!' AND '~' THEN true ${cells.map((name) => `WHEN trim(${name}) <> '' THEN true`).join(' ')} ELSE ${unparsed} IS NOT NULL END`;
  const file = `[${files.map(({ index }) => index).join(', ')}][CAST(file_index AS BIGINT) + 1]`;
  const position = numbersRows ? 'row_number() OVER ()' : 'CAST(NULL AS BIGINT)';
  return `(SELECT ${values.join(', ')}, ${file} AS file, ${position} AS position, ${unparsed} AS unparsed FROM ${scan} WHERE ${isRecord})`;
}

/** Holds a task's files. DuckDB reads them as they are, which is fast. A file that it rejects is rewritten first. */
export class CsvFiles {
  private constructor(
    private readonly entries: { file: LocalFile; layout: CsvLayout; rewritten?: string }[],
    private readonly columns: DataColumn[],
    private readonly context: ReadContext,
  ) {}

  static async open(files: LocalFile[], columns: DataColumn[], context: ReadContext): Promise<CsvFiles> {
    const entries = [];
    for (const file of files) {
      const layout = layoutOf(file, context);
      if (layout) entries.push({ file, layout });
    }
    const opened = new CsvFiles(entries, columns, context);
    const {
      dateFormat,
      timestampFormat,
      decimalSeparator,
      comment,
      ignoreLeadingWhiteSpace,
      ignoreTrailingWhiteSpace,
    } = context.source;
    const special = [
      dateFormat,
      timestampFormat,
      decimalSeparator,
      comment,
      ignoreLeadingWhiteSpace,
      ignoreTrailingWhiteSpace,
    ].some(Boolean);
    await opened.rewrite(entries.filter(({ layout }) => special || !layout.plain).map(({ file }) => file.index));
    return opened;
  }

  /** Rewrites these files, and returns true if any had not been rewritten yet. */
  async rewrite(indexes: number[]): Promise<boolean> {
    const due = this.entries.filter(({ file, rewritten }) => indexes.includes(file.index) && !rewritten);
    for (const entry of due)
      entry.rewritten = await rewriteCsv(entry.file, entry.layout, this.columns, this.context.source);
    return due.length > 0;
  }

  /** Runs `work`, and once more after rewriting the files that DuckDB has rejected. */
  async run<Result>(work: (groups: CsvGroup[]) => Promise<Result>): Promise<Result> {
    try {
      return await work(this.groups(this.context.numbersRows));
    } catch (error) {
      const rejected: number[] = [];
      for (const single of this.groups(true)) {
        await this.context
          .duckdb(`SELECT count(*) FROM ${scanSql(single, this.context)}`)
          .catch(() => rejected.push(single.files[0]!.index));
      }
      if (!(await this.rewrite(rejected))) throw error;
      return work(this.groups(this.context.numbersRows));
    }
  }

  private groups(singly: boolean): CsvGroup[] {
    const groups = new Map<string, CsvGroup>();
    for (const { file, layout, rewritten } of this.entries) {
      const key = JSON.stringify([layout, rewritten !== undefined, singly && file.index]);
      if (!groups.has(key)) groups.set(key, { layout, files: [], rewritten: rewritten !== undefined });
      groups.get(key)!.files.push({ ...file, localPath: rewritten ?? file.localPath });
    }
    return [...groups.values()];
  }
}

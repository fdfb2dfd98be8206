import { MOST_COLUMNS } from '../../../../sql/storage.js';
import { FileError, type DataColumn, type LocalFile, type ReadContext } from '../reader.js';
import { takesNewColumns } from '../width.js';
import { hasEscape, mayEscapeAll } from './escapes.js';
import { tooManyColumns } from './header.js';
import { withLayout, type CsvFile } from './layout.js';
import { mayHaveLongLine } from './records.js';
import { hasHeaderAsValue } from './repeated-header.js';
import { rewriteCsv } from './rewrite.js';
import { refuseLoneLine } from './saved-errors.js';
import { scanSql, type CsvGroup } from './scan.js';

/** Holds a task's files. DuckDB reads them as they are, which is fast. A file that it rejects is rewritten first. */
export class CsvFiles {
  private constructor(
    readonly members: CsvGroup['members'],
    private readonly columns: DataColumn[],
    private readonly context: ReadContext,
  ) {}

  static async open(files: LocalFile[], columns: DataColumn[], context: ReadContext): Promise<CsvFiles> {
    const { source, known } = context;
    const members = files.flatMap((file) => withLayout(file, context) ?? []);
    // A source that keeps to the columns it has may take those from a wider file.
    const takesAll = known.length <= source.schemaHints.length || takesNewColumns(source);
    const wide = members.find(({ layout }) => takesAll && layout.names.length > MOST_COLUMNS);
    if (wide) throw tooManyColumns(wide.file, wide.layout.names.length);
    refuseLoneLine(members, known);
    const opened = new CsvFiles(members, columns, context);
    for (const member of members) if (await isBeyondDuckDb(member, context)) await opened.rewrite([member.file.index]);
    return opened;
  }

  /** Rewrites these files, and returns true if any had not been rewritten yet. */
  async rewrite(indexes: number[]): Promise<boolean> {
    const due = this.members.filter(({ file, rewritten }) => indexes.includes(file.index) && !rewritten);
    for (const member of due) member.rewritten = await rewriteCsv(member, this.columns, this.context);
    return due.length > 0;
  }

  /** Runs `work`, and once more after rewriting the files that DuckDB has rejected. */
  async run<Result>(work: (groups: CsvGroup[]) => Promise<Result>): Promise<Result> {
    try {
      return await work(this.groups(this.context.numbersRows));
    } catch (error) {
      if (error instanceof FileError) throw error;
      const rejected: number[] = [];
      for (const single of this.groups(true).filter(({ rewritten }) => !rewritten)) {
        await this.context
          .duckdb(`SELECT count(*) FROM ${scanSql(single, this.context)}`)
          .catch(() => rejected.push(single.members[0]!.file.index));
      }
      if (!(await this.rewrite(rejected))) throw error;
      return work(this.groups(this.context.numbersRows));
    }
  }

  private groups(singly: boolean): CsvGroup[] {
    const groups = new Map<string, CsvGroup>();
    for (const member of this.members) {
      const { file, layout } = member;
      const rewritten = member.rewritten !== undefined;
      const key = JSON.stringify([rewritten ? [layout.names, layout.sep] : layout, singly && file.index]);
      if (!groups.has(key)) groups.set(key, { layout, members: [], rewritten });
      groups.get(key)!.members.push(member);
    }
    return [...groups.values()];
  }
}

/** Tells whether DuckDB would misread the file, or surely reject it. */
async function isBeyondDuckDb(csv: CsvFile, { source }: ReadContext): Promise<boolean> {
  const { file, layout } = csv;
  const { dateFormat, timestampFormat, decimalSeparator, ignoreLeadingWhiteSpace, ignoreTrailingWhiteSpace } = source;
  const options = [dateFormat, timestampFormat, decimalSeparator, ignoreLeadingWhiteSpace, ignoreTrailingWhiteSpace];
  return (
    [...options, layout.comment, layout.fewestCells, file.damaged, !layout.plain].some(Boolean) ||
    mayHaveLongLine(file) ||
    (await hasHeaderAsValue(csv)) ||
    (mayEscapeAll(csv) && (await hasEscape(csv)))
  );
}

import { messageOf, SqlError, StatementError, Suspended } from '../common/errors.js';
import { helperTable, publicTable, type TableRef, type TableSpec } from '../ports/catalog.js';
import type { Engine } from '../ports/engine.js';
import { EVENT_LOG, EVENT_LOG_COLUMNS } from '../ports/events.js';
import type { ObjectStore } from '../ports/object-store.js';
import { checkLength, type Outcome, type Work } from '../ports/sql-runner.js';
import { translateStatement, type CatalogTable } from '../sql/duckdb/translate.js';
import { duckColumns, plainMessage } from '../sql/duckdb/values.js';
import { statementFromText } from '../sql/parse/statement.js';
import { identifier, identifierList, literal } from '../sql/quote.js';
import { emptyRelation, relationSql } from '../sql/rewrite.js';
import { inOrderOf, widenedItems } from '../sql/storage.js';
import { sameColumns, type Column, type Field } from '../sql/types.js';
import type { QueryResult } from '../sql/values.js';
import type { Read } from '../sql/walk.js';
import type { Database, Sql } from './database.js';
import { resultValue } from './result-values.js';

/** An entry holds what Glue would know of a table, since DuckDB's own catalog does not hold Athena's types. */
interface CatalogEntry {
  columns: Field[];
  /** A view keeps its Athena SQL here. */
  view?: string;
  /** Attached Parquet files lie in this folder of the work store. */
  folder?: string;
}

const SCHEMAS = { tables: 'main', helpers: 'helpers' };

/** Runs Athena SQL by translating it. One call is one commit, as on Athena. */
export class DuckDbEngine implements Engine {
  private readonly catalog = {
    tables: new Map<string, CatalogEntry>([[EVENT_LOG, { columns: EVENT_LOG_COLUMNS }]]),
    helpers: new Map<string, CatalogEntry>(),
  };

  private constructor(
    private readonly database: Database,
    private readonly work: ObjectStore,
    private readonly signal?: AbortSignal,
  ) {}

  static async over(database: Database, work: ObjectStore, signal?: AbortSignal): Promise<DuckDbEngine> {
    const engine = new DuckDbEngine(database, work, signal);
    const rows = (await database.rows('SELECT area, name, entry FROM state.catalog')) as [
      TableRef['area'],
      string,
      string,
    ][];
    for (const [area, name, entry] of rows) engine.catalog[area].set(name, JSON.parse(entry) as CatalogEntry);
    return engine;
  }

  sqlName({ area, name }: TableRef): string {
    return `${SCHEMAS[area]}.${identifier(name)}`;
  }

  async query(sql: string, signal?: AbortSignal): Promise<QueryResult> {
    const { sql: translated, columns } = this.translate(sql);
    const rows = await asStatement(this.database.rows(translated, signal));
    return { columns, rows: rows.map((row) => columns.map(({ type }, index) => resultValue(row[index]!, type))) };
  }

  describe(sql: string): Promise<Field[]> {
    return Promise.resolve().then(() => {
      checkLength(sql);
      return this.translate(sql).columns;
    });
  }

  // The attempt is not needed here: a statement cannot outlive its process, so none is ever left to join or to cancel.
  execute(work: Work): Promise<Outcome> {
    return this.run(work).catch((error: unknown) => {
      throw this.signal?.aborted ? new Suspended() : error;
    });
  }

  private async run(work: Work): Promise<Outcome> {
    const nothing = { rowsWritten: 0, rows: [] };
    // At a checkpoint DuckDB merges what deletes have thinned out, and frees its blocks.
    if ('table' in work) return asStatement(this.database.rows('FORCE CHECKPOINT')).then(() => nothing);
    checkLength(work.sql);
    if (work.kind === 'read') return { ...nothing, rows: (await this.query(work.sql)).rows };
    const { sql, columns } = this.translate(work.sql);
    if (work.kind === 'write')
      return { ...nothing, rowsWritten: Number((await asStatement(this.database.rows(sql, this.signal)))[0]?.[0]) };
    const table = helperTable(work.helper);
    const creation = `CREATE OR REPLACE TABLE ${this.sqlName(table)} AS FROM ${named(sql, columns)}`;
    await this.change([creation], [[table, { columns }]], this.signal);
    return nothing;
  }

  async cancel(): Promise<void> {}

  async abandon(): Promise<void> {}

  // DuckDB keeps neither a sort order nor earlier states of a table.
  async arrange(): Promise<void> {}

  async forgetPast(): Promise<void> {}

  tableNames(area: TableRef['area']): Promise<string[]> {
    return Promise.resolve([...this.catalog[area].keys()]);
  }

  columnsOf(table: TableRef): Promise<Field[] | undefined> {
    return Promise.resolve(this.entry(table)?.columns);
  }

  async createTable(table: TableRef, { columns }: TableSpec): Promise<void> {
    if (this.entry(table)) return;
    await this.change(
      [`CREATE TABLE ${this.sqlName(table)} (${duckColumns(columns)})`],
      [[table, { columns: fields(columns) }]],
    );
  }

  async widen(table: TableRef, spec: TableSpec): Promise<void> {
    const [name, existing] = [this.sqlName(table), this.entry(table)!.columns];
    const columns = fields(inOrderOf(existing, spec.columns));
    const statements = sameColumns(existing, columns.slice(0, existing.length))
      ? columns.slice(existing.length).map((column) => `ALTER TABLE ${name} ADD COLUMN ${duckColumns([column])}`)
      : [
          `CREATE OR REPLACE TABLE ${name} AS FROM ${named(this.translate(`SELECT ${widenedItems(existing, columns)} FROM ${name}`).sql, columns)}`,
        ];
    await this.change(statements, [[table, { columns }]]);
  }

  async setComments(table: TableRef, comment: string | undefined, columns: Column[]): Promise<void> {
    if (this.entry(table)?.view !== undefined) return;
    const name = this.sqlName(table);
    await this.change([
      `COMMENT ON TABLE ${name} IS ${literal(comment ?? null)}`,
      ...columns.map(
        (column) => `COMMENT ON COLUMN ${name}.${identifier(column.name)} IS ${literal(column.comment ?? null)}`,
      ),
    ]);
  }

  async drop(table: TableRef): Promise<void> {
    if (this.entry(table)) await this.change([`DROP TABLE IF EXISTS ${this.sqlName(table)}`], [[table, undefined]]);
  }

  async swapIn(helper: string, to: TableRef): Promise<void> {
    const from = helperTable(helper);
    const entry = this.entry(from);
    if (!entry) return;
    // DuckDB cannot move a table to another schema.
    const statements = [
      `CREATE OR REPLACE TABLE ${this.sqlName(to)} AS FROM ${this.sqlName(from)}`,
      `DROP TABLE ${this.sqlName(from)}`,
    ];
    await this.change(statements, [
      [to, entry],
      [from, undefined],
    ]);
  }

  async attachParquet(helper: string, columns: Field[], folder: string): Promise<void> {
    // DuckDB refuses a folder with no files, which to Athena is a table with no rows.
    const empty = (await this.work.list(folder)).length === 0;
    const entry = empty
      ? { columns, view: `SELECT * FROM ${relationSql(emptyRelation(columns))}` }
      : { columns, folder };
    await this.change([], [[helperTable(helper), entry]]);
  }

  async publishView(name: string, sql: string): Promise<void> {
    const columns = (await this.describe(sql)).map(({ name, type }) => ({ name: name.toLowerCase(), type }));
    await this.change([], [[publicTable(name), { columns, view: sql }]]);
  }

  private entry({ area, name }: TableRef): CatalogEntry | undefined {
    return this.catalog[area].get(name);
  }

  private async change(
    statements: string[],
    entries: [TableRef, CatalogEntry | undefined][] = [],
    signal?: AbortSignal,
  ): Promise<void> {
    const bookkeeping = entries.flatMap(([table, entry]): Sql[] => {
      const key = [table.area, table.name];
      return [
        ...(this.entry(table) ? [['DELETE FROM state.catalog WHERE area = ? AND name = ?', key] as Sql] : []),
        ...(entry ? [['INSERT INTO state.catalog VALUES (?, ?, ?)', [...key, JSON.stringify(entry)]] as Sql] : []),
      ];
    });
    await asStatement(this.database.atomically([...statements, ...bookkeeping], signal));
    for (const [{ area, name }, entry] of entries) {
      if (entry) this.catalog[area].set(name, entry);
      else this.catalog[area].delete(name);
    }
  }

  private translate(sql: string): { sql: string; columns: Field[] } {
    const translated = translateStatement(statementFromText(sql), (read) => this.lookUp(read));
    return {
      ...translated,
      columns: translated.columns.map(({ name, type }, index) => ({ name: name || `_col${index}`, type })),
    };
  }

  private lookUp(read: Read): CatalogTable {
    const parts = read.kind === 'table' ? read.name.map(({ value }) => value) : [read.name.value];
    const table: TableRef = { area: parts[0] === SCHEMAS.helpers ? 'helpers' : 'tables', name: parts.at(-1)! };
    const entry = parts.length === 2 && parts[0] === SCHEMAS[table.area] ? this.entry(table) : undefined;
    if (!entry) throw new SqlError(`there is no table ${parts.join('.')}`, read.start);
    const { columns, view, folder } = entry;
    if (view !== undefined) return { columns, sql: `(FROM ${named(this.translate(view).sql, columns)})` };
    if (folder === undefined) return { columns, sql: this.sqlName(table) };
    const glob = `${this.work.locate(folder).replace(/[[*?]/g, '[$&]')}/*.parquet`;
    return { columns, sql: `read_parquet(${literal(glob)}, hive_partitioning = false)` };
  }
}

function named(sql: string, columns: Field[]): string {
  return `(${sql}) q(${identifierList(columns.map(({ name }) => name))})`;
}

function fields(columns: Column[]): Field[] {
  return columns.map(({ name, type }) => ({ name, type }));
}

function asStatement<Result>(running: Promise<Result>): Promise<Result> {
  return running.catch((error: unknown) => {
    throw new StatementError(plainMessage(messageOf(error)));
  });
}

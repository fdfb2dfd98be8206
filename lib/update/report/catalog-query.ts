import { SqlError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import { publicTable } from '../../ports/catalog.js';
import type { Engine } from '../../ports/engine.js';
import { Cursor } from '../../sql/parse/cursor.js';
import { BATCH_COLUMN } from '../../sql/storage.js';
import { typeName, VARCHAR, type Field } from '../../sql/types.js';
import type { QueryResult } from '../../sql/values.js';

/** Returns the columns of a table or a published view, which a query names at `offset`. */
export async function storedColumnsOf(engine: Engine, name: string, offset: number): Promise<Field[]> {
  const columns = await engine.columnsOf(publicTable(name));
  if (columns) return columns;
  const known = await engine.tableNames('tables');
  throw new SqlError(
    `there is no table "${name}"${known.length > 1 ? suggest(name, known) : '; run the pipeline first'}`,
    offset,
  );
}

/** Answers SHOW TABLES and DESCRIBE alike on both engines. Returns undefined for any other statement. */
export async function queryCatalog(engine: Engine, sql: string): Promise<QueryResult | undefined> {
  const cursor = new Cursor(sql);
  const verb = cursor.takeOneOf('SHOW TABLES', 'DESCRIBE', 'SHOW COLUMNS FROM', 'SHOW COLUMNS IN');
  if (!verb) return undefined;
  const table = verb === 'SHOW TABLES' ? undefined : cursor.name();
  cursor.take(';');
  cursor.expectEnd();
  const texts = (...names: string[]): Field[] => names.map((name) => ({ name, type: VARCHAR }));
  if (!table)
    return { columns: texts('table'), rows: (await engine.tableNames('tables')).sort().map((name) => [name]) };
  await storedColumnsOf(engine, table.value, table.start);
  // Glue need not list a view's columns, so the engine is asked.
  const { columns } = await engine.query(`SELECT * FROM ${engine.sqlName(publicTable(table.value))} LIMIT 0`);
  return {
    columns: texts('column', 'type'),
    rows: columns.filter(({ name }) => name !== BATCH_COLUMN).map(({ name, type }) => [name, typeName(type)]),
  };
}

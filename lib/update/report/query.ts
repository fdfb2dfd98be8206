import { SqlError } from '../../common/errors.js';
import { datasetReadOf, readsDataset } from '../../pipeline/resolve/inputs.js';
import { publicTable } from '../../ports/catalog.js';
import type { Engine } from '../../ports/engine.js';
import { queryFromText } from '../../sql/parse/query.js';
import { replaceReads, type Replacement } from '../../sql/rewrite.js';
import { withRowLimit } from '../../sql/row-limit.js';
import { BATCH_COLUMN } from '../../sql/storage.js';
import { withTimeWindows } from '../../sql/time-windows.js';
import type { QueryResult } from '../../sql/values.js';
import { resolveReads } from '../../sql/walk.js';
import { readTableState } from '../../state/tables.js';
import type { Runtime } from '../runtime.js';
import { readChanges } from '../table/change-feed.js';
import { queryCatalog, storedColumnsOf } from './catalog-query.js';

export interface QueryLimits {
  mostRows?: number;
  /** Refuses the tables of other databases, which Athena would read with the caller's rights. */
  ownTablesOnly?: boolean;
}

/** Runs a user's query over the stored tables, by bare name. It needs only what is stored, not the definition. */
export async function queryTables(
  { engine, state }: Pick<Runtime, 'engine' | 'state'>,
  written: string,
  { mostRows, ownTablesOnly }: QueryLimits = {},
  signal?: AbortSignal,
): Promise<QueryResult> {
  const listing = await queryCatalog(engine, written);
  if (listing) return listing;
  const windowed = withTimeWindows(written);
  const sql = mostRows === undefined ? windowed : withRowLimit(windowed, mostRows);
  const query = queryFromText(sql);
  const replacements = resolveReads(query).reads.map(async (read) => {
    if (!readsDataset(read) || read.stream)
      throw new SqlError('a query reads stored tables by name; files and streams are for the pipeline', read.start);
    const { name, part, versions } = datasetReadOf(read);
    if (ownTablesOnly && name.includes('.'))
      throw new SqlError(`only the pipeline's own tables can be read here; name them without a database`, read.start);
    const live = part && (await readTableState(state, name))?.live;
    if (part && !live) throw new SqlError(`there is no table "${name}" with a change feed`, read.start);
    return live ? readChanges(engine, name, live, versions) : storedTable(engine, name, read.start);
  });
  return engine.query(replaceReads(sql, query, await Promise.all(replacements)), signal);
}

async function storedTable(engine: Engine, name: string, offset: number): Promise<Replacement | undefined> {
  // A qualified name, or one of Iceberg's metadata tables, is the engine's to resolve.
  if (/[.$]/.test(name)) return undefined;
  const columns = await storedColumnsOf(engine, name, offset);
  const from = engine.sqlName(publicTable(name));
  if (!columns.some((column) => column.name === BATCH_COLUMN)) return { from };
  return {
    from,
    columns: columns.filter((column) => column.name !== BATCH_COLUMN),
    hidden: columns.filter((column) => column.name === BATCH_COLUMN),
  };
}

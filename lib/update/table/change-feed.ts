import { UserError } from '../../common/errors.js';
import {
  CHANGE_FEED_COLUMNS,
  CHANGE_TYPE,
  COMMIT_TIMESTAMP,
  COMMIT_VERSION,
} from '../../pipeline/columns/flow-columns.js';
import type { DatasetRead } from '../../pipeline/graph.js';
import { publicTable } from '../../ports/catalog.js';
import type { Engine } from '../../ports/engine.js';
import { identifier } from '../../sql/quote.js';
import type { Replacement } from '../../sql/rewrite.js';
import { BATCH_COLUMN } from '../../sql/storage.js';
import type { Field } from '../../sql/types.js';
import type { Generation } from '../../state/format/table.js';
import { companionHelper, ROLES } from '../../state/keys.js';
import { columnList, timeLiteral } from '../../write/batch.js';
import { CHANGE, wholeRowDiffSql } from '../../write/diff.js';

export function changeFeedColumns({ columns }: Generation): Field[] {
  return [...columns, ...CHANGE_FEED_COLUMNS];
}

/** Reads a relation's rows as the changes with which a feed's reader begins. */
export function asInsertions(from: string, columns: Field[], version: number, time: string): Replacement {
  const constants = [
    { name: CHANGE_TYPE.name, sql: "CAST('insert' AS varchar)" },
    { name: COMMIT_VERSION.name, sql: `CAST(${version} AS bigint)` },
    { name: COMMIT_TIMESTAMP.name, sql: timeLiteral(time) },
  ];
  return { from, columns: [...columns, ...constants] };
}

/** Returns a relation of a table's rows as they stood after a batch, by undoing what its feed has recorded since. */
export function rowsAfterBatch(engine: Engine, name: string, live: Generation, batch: number): string {
  const table = engine.sqlName(publicTable(name));
  if (live.published <= batch) return table;
  const columns = `${columnList(live.columns)}, ${identifier(BATCH_COLUMN)}`;
  const later = (comparison: string): string =>
    `SELECT ${columns} FROM ${engine.sqlName(companionHelper(name, live, ROLES.changeFeed))} WHERE ${identifier(BATCH_COLUMN)} > ${batch} AND ${CHANGE_TYPE.name} ${comparison} ('insert', 'update_postimage')`;
  const diff = wholeRowDiffSql(
    later('IN'),
    `SELECT ${columns} FROM ${table} UNION ALL ${later('NOT IN')}`,
    live.columns,
  );
  return `(SELECT ${columnList(live.columns)}, CAST(${batch} AS bigint) AS ${identifier(BATCH_COLUMN)} FROM (${diff}) WHERE ${CHANGE} = 'insert')`;
}

/** Reads a table's changes between two versions, which are batch numbers. With no `from`, its rows come as inserts. */
export function readChanges(
  engine: Engine,
  name: string,
  live: Generation,
  { from, to = live.published }: DatasetRead['versions'] = {},
): Replacement {
  const { columns, published, publishedAt = new Date(0).toISOString(), feedAfter } = live;
  if (feedAfter === undefined) throw new UserError(`${name} has no change feed; turn it on, and refresh ${name}`);
  if (from === undefined) return asInsertions(engine.sqlName(publicTable(name)), columns, published, publishedAt);
  if (feedAfter > 0 && from <= feedAfter) {
    throw new UserError(
      `the change feed of ${name} starts at version ${feedAfter + 1}, when it was turned on, so version ${from} is not in it; start there, or with no version`,
    );
  }
  if (from > 1 && from <= live.begunAfter) {
    throw new UserError(
      `${name} has been rebuilt, and its change feed starts anew at version ${live.begunAfter + 1}; start there, or at 0`,
    );
  }
  const batch = identifier(BATCH_COLUMN);
  return {
    from: engine.sqlName(companionHelper(name, live, ROLES.changeFeed)),
    columns: [...columns, CHANGE_TYPE, { name: COMMIT_VERSION.name, sql: batch }, COMMIT_TIMESTAMP],
    where: `${batch} >= ${from} AND ${batch} <= ${Math.min(to, published)}`,
  };
}

import type { TableRef } from '../ports/catalog.js';
import { identifier } from '../sql/quote.js';
import type { Rows, Scope, Write, Written } from '../state/format/write.js';
import { STEPS } from '../state/keys.js';
import { append, countBatch } from './append.js';
import { columnList, count, store, type Batch } from './batch.js';
import { asInserts, IS_NEW_ROW, wholeRowDiffSql } from './diff.js';
import { keptRows, type EvaluationResult } from './evaluation.js';
import { boundsSql } from './key-bounds.js';
import { fitLayout } from './layout.js';
import { replace, replaceAll } from './replace.js';
import { within } from './scope.js';

/** Replaces the rows of a scope, or all rows if there is no scope. */
export function replaceIn(batch: Batch, target: TableRef, scope: Scope | undefined, rows: Rows): Promise<number> {
  return scope
    ? replace(batch, target, { ...scope.keys, bounds: boundsSql(scope.ranges, 't') }, rows)
    : replaceAll(batch, target, rows);
}

/** Fills a table, or a scope of it, with the rows of its query. `result` is given if they have been evaluated. */
export async function recompute(
  batch: Batch,
  write: Write,
  result: EvaluationResult | undefined,
  commitsMore: boolean,
  scope?: Scope,
): Promise<Written> {
  const { target, output, method, range } = write;
  const rows = result ? keptRows(output, batch.engine) : output.rows;
  const table = batch.engine.sqlName(target);
  const inRange = range === undefined ? '' : ` AS ${identifier(write.layout.spec.dataset)} WHERE ${range}`;
  const old = scope ? within(scope, table) : `SELECT * FROM ${table}${inRange}`;
  if (write.changeFeed ?? write.removedRows ?? range) return replaceDiffering(batch, write, old, rows, scope);

  const layout = await fitLayout(
    batch,
    target,
    write.layout,
    `SELECT ${columnList(rows.columns)} FROM (${old}) UNION ALL ${rows.sql}`,
  );
  if (commitsMore) await batch.beginCommits();
  const written = await replaceIn(batch, target, scope, rows);
  const added = result?.kept ?? (await countBatch(batch, target));
  return {
    rows: added,
    removed: scope && Math.max(written - added, 1),
    replacedAll: !scope,
    rewrote: method !== 'fill',
    layout,
  };
}

/** Replaces only the rows that differ, in a range or where others follow the changes. The rest keep their batch number. */
async function replaceDiffering(
  batch: Batch,
  write: Write,
  old: string,
  { sql, columns }: Rows,
  scope?: Scope,
): Promise<Written> {
  const diff = await store(batch, write.diffHelper, wholeRowDiffSql(old, sql, columns));
  const [[added = 0, removed = 0, before = 0] = []] = await count(
    batch,
    STEPS.countChanges,
    `SELECT count_if(${IS_NEW_ROW}), count_if(NOT ${IS_NEW_ROW}), (SELECT count(*) FROM (${old})) FROM ${diff}`,
  );
  const rows = before - removed + added;
  if (added + removed === 0) return { rows, untouched: true };

  const changes = `SELECT * FROM ${diff}`;
  const layout = await fitLayout(batch, write.target, write.layout, changes);
  await batch.beginCommits();
  const cleared = { columns, sql: changes, bounds: scope && boundsSql(scope.ranges, 't') };
  await replace(batch, write.target, cleared, { columns, sql: `${changes} WHERE ${IS_NEW_ROW}` });
  const rewrote = write.range === undefined ? write.method !== 'fill' : removed > 0;
  return { rows, added, removed, changes, rewrote, layout };
}

/** Adds the rows that a view has gained, in one commit even if they are spread over many partitions. */
export async function extend(
  batch: Batch,
  write: Write,
  result: EvaluationResult | undefined,
  commitsMore: boolean,
): Promise<Written> {
  const { target, output, sortBy } = write;
  const rows = result ? keptRows(output, batch.engine) : output.rows;
  if (result?.kept === 0) return { rows: 0, untouched: true };
  const layout = await fitLayout(batch, target, write.layout, rows.sql);
  if (commitsMore) await batch.beginCommits();
  const added =
    (await append(batch, target, { ...rows, sortBy })) || (result?.kept ?? (await countBatch(batch, target)));
  return { rows: added, changes: asInserts(rows), rewrote: added > 0, layout };
}

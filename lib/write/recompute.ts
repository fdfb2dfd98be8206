import type { TableRef } from '../ports/catalog.js';
import { identifier } from '../sql/quote.js';
import type { Rows, Scope, Write } from '../state/format/write.js';
import { STEPS } from '../state/keys.js';
import { append, countBatch } from './append.js';
import { columnList, count, rowsWhere, type Batch } from './batch.js';
import { nothingToCommit, type PreparedCommit } from './commit.js';
import { asInserts, FIGURE, IS_NEW_ROW, wholeRowDiffSql, withFigure } from './diff.js';
import { keptRows, type EvaluationResult } from './evaluation.js';
import { boundsSql } from './key-bounds.js';
import { fitLayout } from './layout.js';
import { replace, replaceAll } from './replace.js';
import { within } from './scope.js';
import { storeTallied } from './tallies.js';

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
  scope?: Scope,
): Promise<PreparedCommit> {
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
  return {
    async commit() {
      const written = await replaceIn(batch, target, scope, rows);
      const added = result?.kept ?? (await countBatch(batch, target, written));
      return {
        rows: added,
        removed: scope && Math.max(written - added, 1),
        replacedAll: !scope,
        rewrote: method !== 'fill',
        layout,
      };
    },
  };
}

/** Replaces only the rows that differ, in a range or where others follow the changes. The rest keep their batch number. */
async function replaceDiffering(
  batch: Batch,
  write: Write,
  old: string,
  { sql, columns }: Rows,
  scope?: Scope,
): Promise<PreparedCommit> {
  const [oldCount, sides] = [`(SELECT count(*) FROM (${old}))`, [IS_NEW_ROW, `NOT ${IS_NEW_ROW}`]];
  const differing = withFigure(wholeRowDiffSql(old, sql, columns), columns, oldCount);
  const { table: diff, counts } = await storeTallied(batch, write.diffHelper, differing, sides, [FIGURE]);
  const [[added = 0, removed = 0, before = 0] = []] = await count(
    batch,
    STEPS.countChanges,
    `SELECT ${sides.map((side) => `count_if(${side})`).join(', ')}, ${oldCount} FROM ${diff}`,
    counts,
  );
  const rows = before - removed + added;
  if (added + removed === 0) return nothingToCommit({ rows, untouched: true });

  const changes = `SELECT * FROM ${rowsWhere(diff, `${IS_NEW_ROW} IS NOT NULL`)}`;
  const layout = await fitLayout(batch, write.target, write.layout, changes, added + removed);
  await batch.beginCommits();
  return {
    changes,
    removesRows: removed > 0,
    async commit() {
      const cleared = { columns, sql: changes, bounds: scope && boundsSql(scope.ranges, 't') };
      await replace(batch, write.target, cleared, { columns, sql: `${changes} WHERE ${IS_NEW_ROW}` });
      const rewrote = write.range === undefined ? write.method !== 'fill' : removed > 0;
      return { rows, added, removed, rewrote, layout };
    },
  };
}

/** Adds the rows that a view has gained, in one commit even if they are spread over many partitions. */
export async function extend(
  batch: Batch,
  write: Write,
  result: EvaluationResult | undefined,
): Promise<PreparedCommit> {
  const { target, output, sortBy } = write;
  const rows = result ? keptRows(output, batch.engine) : output.rows;
  if (result?.kept === 0) return nothingToCommit({ rows: 0, untouched: true });
  const layout = await fitLayout(batch, target, write.layout, rows.sql, result?.kept);
  return {
    changes: asInserts(rows),
    async commit() {
      const added =
        (await append(batch, target, { ...rows, sortBy })) || (result?.kept ?? (await countBatch(batch, target)));
      return { rows: added, rewrote: added > 0, layout };
    },
  };
}

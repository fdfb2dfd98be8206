import { CHANGE_TYPE, COMMIT_TIMESTAMP, FAILED_RULES, QUARANTINED_AT } from '../pipeline/columns/flow-columns.js';
import { identifier } from '../sql/quote.js';
import type { Intermediate, Redo, Scope, Write } from '../state/format/write.js';
import { STEPS } from '../state/keys.js';
import { append } from './append.js';
import { columnList, timeLiteral, type Batch } from './batch.js';
import { CHANGE, IS_NEW_ROW, WRITTEN_BY } from './diff.js';
import { evaluatedTable, keptRows, type EvaluationResult } from './evaluation.js';
import { failedRules, passesAll } from './expectations.js';
import { replaceIn } from './recompute.js';
import { addRows } from './redo.js';

// These commits are made beside the target's. Each takes its rows from what the batch has stored.

export async function recordChanges(
  batch: Batch,
  { changeFeed, columns, time }: Pick<Write, 'changeFeed' | 'columns' | 'time'>,
  changes: string | undefined,
): Promise<void> {
  if (!changeFeed || changes === undefined) return;
  const sql = `SELECT *, ${CHANGE} AS ${identifier(CHANGE_TYPE.name)}, ${timeLiteral(time)} AS ${identifier(COMMIT_TIMESTAMP.name)} FROM (${changes}) WHERE ${CHANGE} IS NOT NULL`;
  await append(batch, changeFeed, { columns: [...columns, CHANGE_TYPE, COMMIT_TIMESTAMP], sql });
}

export async function recordRemovals(
  batch: Batch,
  { removedRows, columns }: Pick<Write, 'removedRows' | 'columns'>,
  changes: string | undefined,
): Promise<void> {
  if (removedRows && changes !== undefined)
    await append(batch, removedRows, { columns: [...columns, WRITTEN_BY], sql: `${changes} WHERE NOT ${IS_NEW_ROW}` });
}

/** A table that is recomputed has, in its quarantine, just the rows that it lacks now. */
export async function quarantineDropped(
  batch: Batch,
  { quarantine, output, method, time, redo }: Write,
  result: EvaluationResult | undefined,
  scope?: Scope,
): Promise<void> {
  if (!quarantine || !result) return;
  const { rules, rows, shown = rows.columns } = output;
  const dropped = {
    columns: [...shown, FAILED_RULES, QUARANTINED_AT],
    sql: `SELECT ${columnList(shown)}, ${failedRules(rules)} AS ${identifier(FAILED_RULES.name)}, ${timeLiteral(time)} AS ${identifier(QUARANTINED_AT.name)}
      FROM ${evaluatedTable(output, batch.engine)} WHERE NOT ${passesAll(rules, 'drop')}`,
  };
  if (method === 'replace' || method === 'fill') await replaceIn(batch, quarantine, scope, dropped);
  else await addRows(batch, quarantine, redo, dropped, result.dropped);
}

export async function remember(
  batch: Batch,
  intermediate: Intermediate,
  { kept }: EvaluationResult,
  redo?: Redo,
): Promise<void> {
  const { remembered, forgettable } = intermediate;
  if (!remembered) return;
  await addRows(batch, remembered, redo, keptRows(intermediate, batch.engine), kept);
  if (forgettable && kept > 0)
    await batch.run(STEPS.forget(remembered.name), {
      kind: 'write',
      sql: `DELETE FROM ${batch.engine.sqlName(remembered)} WHERE ${forgettable}`,
    });
}

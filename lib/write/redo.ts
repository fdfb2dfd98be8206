import { MOST_MERGED_COLUMNS } from '../pipeline/columns/table-columns.js';
import type { TableRef } from '../ports/catalog.js';
import { partitionValue } from '../sql/layout.js';
import { identifier } from '../sql/quote.js';
import { BATCH_COLUMN, BATCH_FIELD } from '../sql/storage.js';
import { amongBatches } from '../state/batch-ranges.js';
import type { Redo, Rows, Write } from '../state/format/write.js';
import { STEPS } from '../state/keys.js';
import { append, appendChunks } from './append.js';
import { columnList, count, store, type Batch } from './batch.js';
import { PARTITIONS_PER_COMMIT } from './chunks.js';
import { nothingToCommit, type PreparedCommit } from './commit.js';
import { wholeRowDiffSql, WRITTEN_BY } from './diff.js';
import { keptRows, type EvaluationResult } from './evaluation.js';
import { replace } from './replace.js';

const BATCH = identifier(BATCH_COLUMN);

/** Returns the batch as it writes rows that take an earlier batch's place. */
function inPlace(batch: Batch, { place }: Redo): Batch {
  return {
    number: place,
    engine: batch.engine,
    run: (...step) => batch.run(...step),
    decided: (step, decide) => batch.decided(step, decide),
    revise: (step, choice) => batch.revise(step, choice),
    once: (step, change) => batch.once(step, change),
    beginCommits: () => batch.beginCommits(),
  };
}

async function clear(batch: Batch, target: TableRef, { cleared }: Redo): Promise<void> {
  const sql = `DELETE FROM ${batch.engine.sqlName(target)} WHERE ${amongBatches(cleared)}`;
  await batch.run(STEPS.clear(target.name), { kind: 'write', sql });
}

/** Adds a batch's rows to a table. In a redo they replace those of the cleared batches, in one commit if Athena allows. */
export async function addRows(
  batch: Batch,
  target: TableRef,
  redo: Redo | undefined,
  rows: Rows,
  rowCount: number,
): Promise<void> {
  if (redo && rowCount > 0 && rows.columns.length <= MOST_MERGED_COLUMNS) {
    const old = `SELECT ${BATCH} FROM ${batch.engine.sqlName(target)} WHERE ${amongBatches(redo.cleared)}`;
    const cleared = { columns: [BATCH_FIELD], sql: old, bounds: amongBatches(redo.cleared, 't') };
    return void (await replace(inPlace(batch, redo), target, cleared, rows));
  }
  if (redo) await clear(batch, target, redo);
  if (rowCount > 0) await append(redo ? inPlace(batch, redo) : batch, target, rows);
}

/** Puts evaluated rows in the place of earlier batches of a table that is appended to. */
export async function redoAppend(
  batch: Batch,
  write: Write,
  redo: Redo,
  result: EvaluationResult,
): Promise<PreparedCommit> {
  const { target, columns, changeFeed, removedRows, sortBy } = write;
  const rows = keptRows(write.output, batch.engine);
  const old = `SELECT * FROM ${batch.engine.sqlName(target)} WHERE ${amongBatches(redo.cleared)}`;
  const partitions = write.layout.spec.partitionBy.map(partitionValue).join(', ');
  const spanned =
    partitions &&
    `(SELECT count(*) FROM (SELECT DISTINCT ${partitions} FROM (SELECT ${columnList(columns)} FROM (${old}) UNION ALL ${rows.sql})))`;
  const [[removed = 0, partitionCount = 0] = []] = await count(
    batch,
    STEPS.countCleared,
    `SELECT count(*), ${spanned || 0} FROM (${old})`,
  );
  if (removed + result.kept === 0) return nothingToCommit({ rows: 0, untouched: true });

  const diff = changeFeed && (await store(batch, write.diffHelper, wholeRowDiffSql(old, rows.sql, columns)));
  await batch.beginCommits();
  // The old rows go straight from the table to those that it has lost, which saves storing them on the way.
  if (removedRows && removed > 0) {
    const sql = `SELECT *, ${BATCH} AS ${identifier(WRITTEN_BY.name)} FROM (${old})`;
    await append(batch, removedRows, { columns: [...columns, WRITTEN_BY], sql });
  }
  return {
    changes: diff && `SELECT * FROM ${diff}`,
    async commit() {
      if (partitionCount <= PARTITIONS_PER_COMMIT) {
        await addRows(batch, target, redo, rows, result.kept);
      } else {
        await clear(batch, target, redo);
        await appendChunks(inPlace(batch, redo), target, { ...rows, sortBy }, result.chunks);
      }
      return { rows: result.kept, deleted: removed, removed };
    },
  };
}

import { UserError } from '../../../common/errors.js';
import type { PastRead } from '../../../sources/interface/replay.js';
import { emptyRelation, relationSql, type Replacement } from '../../../sql/rewrite.js';
import { BATCH_FIELD } from '../../../sql/storage.js';
import type { TableExtent } from '../../../state/format/repair.js';
import type { TablePosition } from '../../../state/format/table.js';
import type { Update } from '../../runtime.js';
import { asInsertions, readChanges, rowsAfterBatch } from '../../table/change-feed.js';
import { between, readTable, withoutRewrites, type Read, type ReadTable, type TableInput } from './table-input.js';

/** Takes the rows of another table that earlier batches took, as that table has them now. */
export function replayTableInput(
  update: Update,
  read: Read,
  previous: TablePosition | undefined,
  reads: PastRead[],
): TableInput {
  const table = readTable(update, read);
  const { columns, whole, live } = table;
  // A repair that needs an earlier generation's rows is refused, so these extents are of a full refresh that was rewound.
  const extents = reads
    .map(({ extent }) => extent as TableExtent)
    .filter(({ generation }) => generation === live.number);
  const parts = extents.map((extent) => {
    const rows = rowsOfExtent(update, read, table, extent);
    if (rows) return rows;
    throw new UserError(`${table.name} no longer has the rows that are to be read again; rebuild this table`);
  });
  const hidden = read.part === 'changes' ? undefined : whole.hidden;
  const all = `(${parts.map((part) => relationSql(part, hidden)).join(' UNION ALL ')})`;
  return {
    columns,
    replacement:
      parts.length > 1 ? { from: all, columns, hidden } : (parts[0] ?? emptyRelation(columns, hidden && [BATCH_FIELD])),
    position: previous && { ...previous, streamed: previous.streamed === true || table.stored.published > 0 },
    hasNewRows: false,
  };
}

/** Returns undefined if the table has changed those rows since, and has no feed that tells what they were. */
export function rowsOfExtent(
  update: Update,
  read: Read,
  table: ReadTable,
  { after, upTo, beganAt }: TableExtent,
): Replacement | undefined {
  const { name, live, stored, whole } = table;
  const { feedAfter = Infinity } = live;
  if (read.part !== 'changes' && (stored.lastRewrite ?? 0) <= after) return { ...whole, where: between(after, upTo) };
  if (read.part === 'quarantine') return beganAt === undefined ? { ...whole, where: 'false' } : undefined;
  if (beganAt !== undefined) {
    if (live.published > upTo && feedAfter > upTo) return undefined;
    const from = rowsAfterBatch(update.engine, name, live, upTo);
    return read.part ? asInsertions(from, live.columns, upTo, beganAt) : { ...whole, from };
  }
  if (!read.part) return withoutRewrites(update, read, table, after, upTo);
  return feedAfter > after && feedAfter > 0
    ? undefined
    : readChanges(update.engine, name, live, { from: after + 1, to: upTo });
}

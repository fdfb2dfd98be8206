import { UserError } from '../../../common/errors.js';
import { CHANGE_TYPE } from '../../../pipeline/columns/flow-columns.js';
import { datasetNamed, streamingDependants, type DatasetRead, type Flow } from '../../../pipeline/graph.js';
import { waysPastChanges } from '../../../pipeline/resolve/inputs.js';
import { publicTable } from '../../../ports/catalog.js';
import { identifier } from '../../../sql/quote.js';
import { relationSql, type Replacement } from '../../../sql/rewrite.js';
import { BATCH_COLUMN } from '../../../sql/storage.js';
import type { Field } from '../../../sql/types.js';
import { typesFingerprint } from '../../../state/fingerprints.js';
import type { TableExtent } from '../../../state/format/repair.js';
import type { Companion, Generation, TablePosition } from '../../../state/format/table.js';
import { companionHelper, quarantineRole, ROLES } from '../../../state/keys.js';
import { rebuildCommand, type Update } from '../../runtime.js';
import { changeFeedColumns, readChanges } from '../../table/change-feed.js';

/** Describes the rows of another table that one read takes in the next batch. */
export interface TableInput {
  columns: Field[];
  replacement: Replacement;
  position?: TablePosition;
  hasNewRows: boolean;
  /** A stream has an extent if the table has had batches since the last, even if they left no rows. */
  extent?: TableExtent;
}

export type Read = DatasetRead & { stream: boolean };

/** Describes what a read names: a table, its quarantine or its change feed. */
export interface ReadTable {
  name: string;
  live: Generation;
  stored: Companion;
  columns: Field[];
  whole: Replacement;
}

const BATCH = identifier(BATCH_COLUMN);

/** Returns the state of the table or the quarantine that a read names, if it has been built. */
export function storedPart({ graph, tables }: Update, { name, part }: DatasetRead): Companion | undefined {
  const { live } = tables.named(name).state;
  return part === 'quarantine' ? live?.companions[quarantineRole(datasetNamed(graph, name).quarantine!)] : live;
}

export function readTable(update: Update, read: Read): ReadTable {
  const [{ live }, stored] = [update.tables.named(read.name).state, storedPart(update, read)];
  const name = read.part === 'quarantine' ? datasetNamed(update.graph, read.name).quarantine! : read.name;
  if (!live || !stored?.columns.length)
    throw new UserError(`its input ${name} has not been built; refresh ${read.name} too`);
  const columns = read.part === 'changes' ? changeFeedColumns(live) : stored.columns;
  const whole: Replacement = {
    from: update.engine.sqlName(publicTable(name)),
    columns,
    hidden: [{ name: BATCH_COLUMN }],
  };
  return { name, live, stored, columns, whole };
}

export function planTableInput(
  update: Update,
  reader: Flow,
  read: Read,
  previous: TablePosition | undefined,
): TableInput {
  const table = readTable(update, read);
  const { name, live, stored, columns, whole } = table;
  const { published, lastRewrite = 0, lastAddition = published } = stored;
  if (!read.stream) {
    const replacement = read.part === 'changes' ? readChanges(update.engine, name, live, read.versions) : whole;
    const types = typesFingerprint(columns);
    // Beside an open batch the table may hold more than it has published.
    const isSettled = !read.part && !update.tables.named(read.name).state.intent && !live.incomplete;
    const seen = isSettled ? { generation: live.number, batch: published, types, churn: live.churn } : undefined;
    return { columns, replacement, position: { version: `${live.number}/${published}`, seen }, hasNewRows: false };
  }

  const last = lastBatchRead(update, reader, read, live, previous);
  // A batch that left no rows is passed too, since a repair may give it some, and those belong to this batch.
  const upTo = Math.max(published, last ?? 0, read.part === 'changes' ? 0 : (live.recorded ?? 0));
  const after = last ?? (previous?.upTo?.generation === live.number ? previous.upTo.batch : 0);
  const beganAt = last === undefined ? live.publishedAt : undefined;
  const input = {
    columns,
    position: { upTo: { generation: live.number, batch: upTo }, streamed: published > 0 || previous?.streamed },
    hasNewRows: (read.part === 'changes' ? published : lastAddition) > (last ?? 0),
    extent: upTo > after ? { generation: live.number, after, upTo, beganAt } : undefined,
  };
  if (read.part === 'changes') {
    return {
      ...input,
      replacement: readChanges(update.engine, name, live, { from: last === undefined ? undefined : last + 1 }),
    };
  }
  if (last === undefined || lastRewrite <= last)
    return { ...input, replacement: { ...whole, where: between(last ?? 0, published) } };
  if (read.skipChangeCommits) return { ...input, replacement: withoutRewrites(update, read, table, last, published) };
  throw new UserError(
    `rows of ${name} have been updated or deleted, and a stream takes only new ones; ${waysPastChanges(name)}`,
  );
}

export function between(after: number, upTo: number): string {
  return `${BATCH} > ${after} AND ${BATCH} <= ${upTo}`;
}

/** Returns undefined for a stream that starts with the table as it is. */
function lastBatchRead(
  update: Update,
  reader: Flow,
  read: Read,
  live: Generation,
  previous: TablePosition | undefined,
): number | undefined {
  const { generation, batch = 0 } = previous?.upTo ?? {};
  if (!previous?.streamed) return read.versions?.from === undefined ? undefined : Math.max(read.versions.from - 1, 0);
  if (generation === live.number) return batch;
  if (read.skipChangeCommits) return live.builtUpTo ?? 0;
  const tables = [reader.target, ...streamingDependants(update.graph, reader.target)];
  throw new UserError(
    `its input ${read.name} was fully refreshed; refresh this stream too: ${rebuildCommand(update, ...tables)}`,
  );
}

/**
 * Selects the rows of commits that only inserted. The change feed has them as they were. For commits before the feed
 * began, the table has those that are left.
 */
export function withoutRewrites(
  { engine }: Update,
  read: Read,
  { name, live, whole: range }: ReadTable,
  last: number,
  upTo: number,
): Replacement {
  if (read.part) return { ...range, where: 'false' };
  const { feedAfter = live.published, appendBatches = [] } = live;
  const early = appendBatches.filter((batch) => batch > last && batch <= Math.min(feedAfter, upTo));
  const parts: Replacement[] = [{ ...range, where: early.length > 0 ? `${BATCH} IN (${early.join(', ')})` : 'false' }];
  if (feedAfter < Math.min(upTo, live.published)) {
    const feed = engine.sqlName(companionHelper(name, live, ROLES.changeFeed));
    const since = between(Math.max(last, feedAfter), upTo);
    parts.push({
      ...range,
      from: feed,
      where: `${since} AND ${BATCH} NOT IN (SELECT ${BATCH} FROM ${feed} WHERE ${since} AND ${CHANGE_TYPE.name} <> 'insert')`,
    });
  }
  return {
    ...range,
    from: `(${parts.map((part) => relationSql(part, range.hidden)).join(' UNION ALL ')})`,
    where: undefined,
  };
}

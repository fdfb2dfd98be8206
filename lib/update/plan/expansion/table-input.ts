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
import type { Generation, TablePosition } from '../../../state/format/table.js';
import { companionHelper, quarantineRole, ROLES } from '../../../state/keys.js';
import { rebuildCommand, type Update } from '../../runtime.js';
import { changeFeedColumns, readChanges } from '../../table/change-feed.js';

/** Describes the rows of another table that one read takes in the next batch. */
export interface TableInput {
  columns: Field[];
  replacement: Replacement;
  position: TablePosition;
  hasNewRows: boolean;
}

type Read = DatasetRead & { stream: boolean };

const BATCH = identifier(BATCH_COLUMN);

export function planTableInput(
  update: Update,
  reader: Flow,
  read: Read,
  previous: TablePosition | undefined,
): TableInput {
  const { live, intent } = update.tables.named(read.name).state;
  const name = read.part === 'quarantine' ? datasetNamed(update.graph, read.name).quarantine! : read.name;
  const stored = read.part === 'quarantine' ? live?.companions[quarantineRole(name)] : live;
  if (!live || !stored?.columns.length)
    throw new UserError(`its input ${name} has not been built; refresh ${read.name} too`);
  const { published, lastRewrite = 0 } = stored;
  const columns = read.part === 'changes' ? changeFeedColumns(live) : stored.columns;
  const whole: Replacement = {
    from: update.engine.sqlName(publicTable(name)),
    columns,
    hidden: [{ name: BATCH_COLUMN }],
  };
  if (!read.stream) {
    const replacement = read.part === 'changes' ? readChanges(update.engine, name, live, read.versions) : whole;
    const types = typesFingerprint(columns);
    // Beside an open batch the table may hold more than it has published.
    const isSettled = !read.part && !intent && !live.incomplete;
    const seen = isSettled ? { generation: live.number, batch: published, types, churn: live.churn } : undefined;
    return { columns, replacement, position: { version: `${live.number}/${published}`, seen }, hasNewRows: false };
  }

  const last = lastBatchRead(update, reader, read, live, previous);
  const position = {
    upTo: { generation: live.number, batch: Math.max(published, last ?? 0) },
    streamed: published > 0 || previous?.streamed,
  };
  const input = { columns, position, hasNewRows: published > (last ?? 0) };
  if (read.part === 'changes') {
    return {
      ...input,
      replacement: readChanges(update.engine, name, live, { from: last === undefined ? undefined : last + 1 }),
    };
  }
  const range = { ...whole, where: `${BATCH} > ${last ?? 0} AND ${BATCH} <= ${published}` };
  if (last === undefined || lastRewrite <= last) return { ...input, replacement: range };
  if (read.skipChangeCommits)
    return {
      ...input,
      replacement: read.part ? { ...range, where: 'false' } : withoutRewrites(update, name, live, range, last),
    };
  throw new UserError(
    `rows of ${name} have been updated or deleted, and a stream takes only new ones; ${waysPastChanges(name)}`,
  );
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
function withoutRewrites(
  { engine }: Update,
  name: string,
  live: Generation,
  range: Replacement,
  last: number,
): Replacement {
  const { feedAfter = live.published, appendBatches = [] } = live;
  const early = appendBatches.filter((batch) => batch > last && batch <= feedAfter);
  const parts: Replacement[] = [{ ...range, where: early.length > 0 ? `${BATCH} IN (${early.join(', ')})` : 'false' }];
  if (feedAfter < live.published) {
    const feed = engine.sqlName(companionHelper(name, live, ROLES.changeFeed));
    const since = `${BATCH} > ${Math.max(last, feedAfter)} AND ${BATCH} <= ${live.published}`;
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

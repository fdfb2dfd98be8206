import { failsFlow } from '../../common/errors.js';
import { counted } from '../../common/formatting.js';
import { retentionColumn } from '../../pipeline/columns/column-paths.js';
import { datasetNamed, isTable, type Dataset } from '../../pipeline/graph.js';
import { identifier } from '../../sql/quote.js';
import { BATCH_COLUMN } from '../../sql/storage.js';
import { joined, overlaps, rangesOf, revisedSince } from '../../state/batch-ranges.js';
import type { BatchRange, Expiry } from '../../state/format/repair.js';
import { STEPS } from '../../state/keys.js';
import { raiseFormat } from '../../state/pipeline.js';
import { recordEntry } from '../../state/records.js';
import { checkpointOf, type Table } from '../../state/tables.js';
import { count, timeLiteral } from '../../write/batch.js';
import { CHANGE, IS_NEW_ROW, WRITTEN_BY } from '../../write/diff.js';
import { recordChanges, recordRemovals } from '../../write/side-tables.js';
import { Journal } from '../batch/journal.js';
import { batchTime } from '../plan/plan-write.js';
import { prepareChangeFeed } from '../plan/prepare.js';
import { completeRecords, streamsOf } from '../repair/records.js';
import { seenUpTo } from '../repair/revisions.js';
import { operationEnded } from '../report/events.js';
import type { Update } from '../runtime.js';
import { withRowsRemoved } from '../table/removal.js';
import { prepareRemovedRows } from '../table/removed-rows.js';

const DAY_MS = 24 * 3600_000;
const BATCH = identifier(BATCH_COLUMN);

/** Begins the expiry of a table's old rows, if the user has asked for upkeep or the last was a day ago. */
export async function beginExpiry(update: Update, table: Table, dataset: Dataset, isAskedFor: boolean): Promise<void> {
  const { live, next, intent, chore } = table.state;
  const { retention } = dataset;
  if (!retention || !live?.published || (next ?? intent ?? chore ?? live.backlog)) return;
  const time = batchTime(table);
  // The first update under a new retention deletes nothing, which leaves a day to notice a slip in it.
  const { expiredAt = time } = live.upkeep;
  const isDue = isAskedFor
    ? expiredAt < update.recorder.report.startedAt! || !live.upkeep.expiredAt
    : Date.parse(time) - Date.parse(expiredAt) >= DAY_MS;
  if (!isDue)
    return live.upkeep.expiredAt ? undefined : table.save({ live: { ...live, upkeep: { ...live.upkeep, expiredAt } } });
  const cutoff = timeLiteral(new Date(Date.parse(time) - retention.days * DAY_MS).toISOString());
  const expiry: Expiry = {
    condition: `${retentionColumn(retention, live.columns).sql} <= ${cutoff}`,
    held: slowestStream(update, table),
    changeFeed: await prepareChangeFeed(update, table, dataset),
    removedRows: await prepareRemovedRows(update, table, dataset, !live.revisions),
    time,
  };
  await table.save({
    lastBatch: table.state.lastBatch + 1,
    chore: { kind: 'expiry', ...expiry, pass: update.pass, steps: {} },
  });
}

/** Returns how far the slowest stream of a table has come, unless all have read the whole table. */
function slowestStream(update: Update, { name, state }: Table): Expiry['held'] {
  const { number, published } = state.live!;
  const flows = update.graph.flows.filter(({ target }) => isTable(datasetNamed(update.graph, target)));
  const places = flows.flatMap((flow) =>
    streamsOf(update, flow).flatMap(([key, read]) => {
      if (read.kind !== 'dataset' || read.name !== name || read.part === 'quarantine') return [];
      const { live, next, former = [], fullRefreshDue } = update.tables.named(flow.target).state;
      if (flow.once && checkpointOf(live, flow.name)?.finishedBy && !(next ?? fullRefreshDue)) return [];
      // A generation that a rewind may bring back would go on from where it stopped.
      const earlier = former.filter(
        (each) => checkpointOf(each, flow.name)?.positions[key]?.upTo?.generation === number,
      );
      return [...earlier, fullRefreshDue ? undefined : (next ?? live)].map((generation) => {
        const position = checkpointOf(generation, flow.name)?.positions[key];
        const isBehind =
          position?.upTo?.generation !== number ||
          generation!.backlog !== undefined ||
          (!read.part && revisedSince(state.live!, seenUpTo(position)).length > 0);
        return { by: flow.target, after: isBehind ? 0 : read.part ? published : position.upTo!.batch };
      });
    }),
  );
  return places.filter(({ after }) => after < published).sort((a, b) => a.after - b.after)[0];
}

/** Once a change feed has the deletes, the expiry can only be finished, so a failure after that leaves it open. */
export async function resumeExpiry(update: Update, table: Table): Promise<void> {
  const { chore } = table.state;
  if (chore?.kind !== 'expiry') return;
  try {
    await expire(update, table, chore);
  } catch (error) {
    if (!failsFlow(error)) throw error;
    const message = `the expiry of rows in ${table.name} failed, and is tried again by the next update: ${error.message}`;
    const open = table.state.chore!;
    await table.save({ chore: open.committing ? { ...open, attempt: undefined } : undefined }, [
      operationEnded(table.name, 'UPKEEP', 'FAILED', message),
    ]);
  }
}

async function expire(update: Update, table: Table, expiry: Expiry): Promise<void> {
  const [journal, { condition, held, time }] = [new Journal(update, table, 'chore'), expiry];
  const target = update.engine.sqlName(table.workingTable);
  // A row that someone else has inserted has no batch.
  const number = `coalesce(${BATCH}, 0)`;
  const counts = await count(
    journal,
    STEPS.find(table.name),
    `SELECT ${number}, count(*) FROM ${target} WHERE ${condition} GROUP BY 1`,
  );
  const going = counts.filter(([batch]) => batch! <= (held?.after ?? Infinity));
  const [rows, waiting] = [rowsIn(going), rowsIn(counts) - rowsIn(going)];
  if (rows > 0) {
    await raiseFormat(update.state);
    await markThinned(update, table, joined(going.map(([batch]) => [batch!, batch!])));
    const where = `${condition}${held ? ` AND ${number} <= ${held.after}` : ''}`;
    const changes = `SELECT * FROM (SELECT *, 'delete' AS ${CHANGE}, false AS ${IS_NEW_ROW}, ${number} AS ${identifier(WRITTEN_BY.name)} FROM ${target} WHERE ${where})`;
    const write = { ...expiry, columns: table.working!.columns };
    await journal.beginCommits();
    await recordChanges(journal, write, changes);
    await recordRemovals(journal, write, changes);
    await journal.run(STEPS.clear(table.name), { kind: 'write', sql: `DELETE FROM ${target} WHERE ${where}` });
  }
  const live = rows > 0 ? withRowsRemoved(table.state.live!, journal.number, rows) : table.state.live!;
  const facts = [
    ...(rows > 0 ? [`${counted(rows, 'row')} expired`] : []),
    ...(waiting > 0
      ? [`${counted(waiting, 'old row')} kept until ${held!.by} has read ${waiting === 1 ? 'it' : 'them'}`]
      : []),
  ];
  await table.save(
    { live: { ...live, upkeep: { ...live.upkeep, expiredAt: time } }, chore: undefined },
    facts.length > 0
      ? [operationEnded(table.name, 'UPKEEP', 'COMPLETED', `${table.name}: ${facts.join(', and ')}`)]
      : [],
  );
}

function rowsIn(counts: number[][]): number {
  return counts.reduce((sum, [, rows]) => sum + rows!, 0);
}

async function markThinned(update: Update, table: Table, batches: BatchRange[]): Promise<void> {
  const records = (await completeRecords(update, table)).filter(
    (record) => !record.thinned && rangesOf([record]).some((range) => overlaps(batches, range)),
  );
  await update.state.putMany(
    records.map((record) => recordEntry(table.name, table.state.live!, { ...record, thinned: true })),
  );
}

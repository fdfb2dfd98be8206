import { failsFlow } from '../../common/errors.js';
import { someOf } from '../../common/formatting.js';
import { flowsInto, isStreaming, type Dataset, type DatasetRead, type Flow } from '../../pipeline/graph.js';
import { rowsChange } from '../../pipeline/resolve/streams.js';
import { overlaps, rangesOf } from '../../state/batch-ranges.js';
import { tableFingerprint } from '../../state/fingerprints.js';
import type { Touched } from '../../state/format/erasure.js';
import type { BatchRange, BatchRecord, TableExtent } from '../../state/format/repair.js';
import { checkpointOf, type Table } from '../../state/tables.js';
import { inputsByKey, tableKey } from '../plan/input-keys.js';
import { lostInSources, lostInTables } from '../repair/losses.js';
import { reachOf, type Reach } from '../repair/reach.js';
import { recordsOf } from '../repair/records.js';
import type { Erasure } from './parts.js';
import { deletesByColumn } from './trace.js';

export interface Replays extends Pick<Reach, 'due' | 'kept'> {
  /** Some batches that read erased rows cannot be read again, for this reason. */
  unreplayed?: string;
}

type TouchedRead = DatasetRead & { stream: boolean; key: string; touched: Touched };

/** Returns a flow's reads of the tables that the erasure has changed. */
export function touchedReads({ update }: Erasure, flow: Flow): TouchedRead[] {
  return [...inputsByKey(update.graph, flow)].flatMap(([key, read]) => {
    if (read.kind !== 'dataset') return [];
    const touched = update.tables.named(read.name).state.erasing?.touched[
      read.part === 'quarantine' ? 'quarantine' : 'table'
    ];
    return touched ? [{ ...read, key, touched }] : [];
  });
}

/** Works out which of a streaming table's batches are to be read again, now that their input lacks the erased rows. */
export async function planReplays(erasure: Erasure, table: Table, dataset: Dataset): Promise<Replays> {
  const { update } = erasure;
  const flows = flowsInto(update.graph, table.name).filter(
    (flow) => checkpointOf(table.state.live, flow.name) && touchedReads(erasure, flow).length > 0,
  );
  if (flows.length === 0) return { due: [], kept: [] };
  const records = await recordsOf(update, table);
  const rewound = new Set(table.state.live!.backlog?.rewound);
  const whole = flows.find((flow) => flow.once || !isStreaming(flow));
  const seeds = flows
    .filter((flow) => !flow.once && isStreaming(flow))
    .flatMap((flow) =>
      records
        .filter((record) => record.flow === flow.name && !record.idle && !rewound.has(record.batch))
        .filter(needsReplay(erasure, table, dataset, flow)),
    );
  const reasons = whole ? [`its flow ${whole.name} has read its input whole, and cannot do so again as it was`] : [];
  const wanted = reachOf(update, table, records, seeds);
  const lost = await lostBatches(
    erasure,
    table,
    flows[0]!.changes?.fromSnapshots && seeds.length > 0 ? records : wanted.due,
  );
  if (lost.size === 0) return { ...wanted, unreplayed: reasons[0] };
  const rest = reachOf(
    update,
    table,
    records,
    seeds.filter(({ batch }) => !lost.has(batch)),
  );
  const isPossible = !flows[0]!.changes?.fromSnapshots && !rest.due.some(({ batch }) => lost.has(batch));
  return {
    ...(isPossible ? rest : { due: [], kept: [] }),
    unreplayed: `it would have to read again ${someOf([...new Set(lost.values())])}`,
  };
}

function needsReplay(erasure: Erasure, table: Table, dataset: Dataset, flow: Flow): (record: BatchRecord) => boolean {
  const { update, trace } = erasure;
  const isDeleted = deletesByColumn(update.graph, trace, dataset);
  const definition = tableFingerprint(update.graph, table.name).current;
  const hasCopy = trace.copies.get(table.name)!.some(({ flows }) => flows.includes(flow.name));
  const reads = touchedReads(erasure, flow);
  return (record) => {
    const hasValue = rangesOf([record]).some((range) => overlaps(table.state.erasing!.found, range));
    // Under another definition the batch may have had no copy of the column.
    const isRedefined = record.written?.definition !== undefined && record.written.definition !== definition;
    return reads.some((read) => {
      // No record says which rows of a joined table a batch has met.
      if (!read.stream) return hasValue || !hasCopy;
      const extent = record.extents[tableKey(read)] as TableExtent | undefined;
      if (!extent) return record.unknown === true && !isDeleted;
      const isOfAll = extent.beganAt !== undefined && rowsChange(read.name, update.graph);
      const hasRead = (batches: BatchRange[]): boolean =>
        isOfAll ? batches.length > 0 : overlaps(batches, [extent.after + 1, extent.upTo]);
      return (
        hasRead(read.touched.other) || (hasRead(read.touched.matched) && (!isDeleted || (isRedefined && !hasValue)))
      );
    });
  };
}

/** Maps each batch that cannot be read again to what it lacks. */
async function lostBatches({ update }: Erasure, table: Table, records: BatchRecord[]): Promise<Map<number, string>> {
  const lost = new Map(
    records
      .filter(({ unknown }) => unknown)
      .map(({ batch }) => [batch, 'input of which an earlier release kept no record']),
  );
  try {
    const losses = [
      ...(await lostInSources(update, table, records)),
      ...(await lostInTables(update, table, records, () => false)),
    ];
    for (const { batch, name, how } of losses) {
      const own = records.find((record) => rangesOf([record]).some((range) => overlaps([[batch, batch]], range)));
      lost.set(own?.batch ?? batch, `${name} (${how})`);
    }
  } catch (error) {
    if (!failsFlow(error)) throw error;
    for (const { batch } of records) lost.set(batch, `input that cannot be reached (${error.message})`);
  }
  return lost;
}

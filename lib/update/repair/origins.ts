import { someOf } from '../../common/formatting.js';
import { flowsInto } from '../../pipeline/graph.js';
import { sourcePlanner } from '../../sources/registry/planner.js';
import { overlaps, rangesOf, revisedSince } from '../../state/batch-ranges.js';
import type { BatchRange, BatchRecord, TableExtent } from '../../state/format/repair.js';
import type { BatchPlan } from '../../state/plans.js';
import { checkpointOf, type Table } from '../../state/tables.js';
import { ExpectationViolation } from '../../write/expectations.js';
import { inputsByKey } from '../plan/input-keys.js';
import { reloadCommand, type Update } from '../runtime.js';
import { recordsOf } from './records.js';

// A row does not record its file, but its batch does. So a row is traced from batch to batch, up to the sources.

interface Origin {
  name: string;
  /** A stream has loaded this file, so only a reload takes in a correction. */
  isLoadedFile: boolean;
}

/** Adds to a broken rule's message where its batch's rows came from, and how to correct them there. */
export async function withOrigin(
  update: Update,
  table: Table,
  flow: string,
  plan: BatchPlan,
  error: ExpectationViolation,
): Promise<ExpectationViolation> {
  const origins = [
    ...(await originsOf(update, table, plan.records ?? [], false)),
    ...(await ofViewInputs(update, table, flow, plan)),
  ];
  if (origins.length === 0) return error;
  const names = [...new Set(origins.map(({ name }) => name))];
  const place = `It came from ${names.length > 1 ? 'one of ' : ''}${someOf(names)}`;
  const reload = reloadCommand(update, names.length > 1 ? [] : names);
  const remedy = origins.some(({ isLoadedFile }) => isLoadedFile) ? `; or correct the file, and run ${reload}` : '';
  return new ExpectationViolation(error.violation, `${place}. Correct the rule or the query, and run again${remedy}`);
}

async function originsOf(update: Update, table: Table, records: BatchRecord[], isLoaded: boolean): Promise<Origin[]> {
  const origins: Origin[][] = [];
  for (const flow of flowsInto(update.graph, table.name)) {
    for (const [key, input] of inputsByKey(update.graph, flow)) {
      const extents = records.flatMap((record) => (record.flow === flow.name ? (record.extents[key] ?? []) : []));
      if (extents.length === 0) continue;
      if (input.kind === 'dataset') {
        const ranges = (extents as TableExtent[]).map(({ after, upTo }): BatchRange => [after + 1, upTo]);
        origins.push(await originsOfBatches(update, input.name, ranges));
      } else {
        const { replay } = sourcePlanner(input);
        for (const extent of extents)
          origins.push(
            replay.names(input, extent).map((name) => ({ name, isLoadedFile: isLoaded && extent.files !== undefined })),
          );
      }
    }
  }
  return origins.flat();
}

export async function originsOfBatches(update: Update, name: string, ranges: BatchRange[]): Promise<Origin[]> {
  const table = update.tables.named(name);
  if (table.state.live?.kind !== 'streaming_table') return [];
  const records = (await recordsOf(update, table)).filter((record) =>
    rangesOf([record]).some((own) => overlaps(ranges, own)),
  );
  return originsOf(update, table, records, true);
}

/** A materialized view passed its rules when it last ran, so under the same definition the fault is in what came since. */
async function ofViewInputs(update: Update, table: Table, name: string, { checkpoint }: BatchPlan): Promise<Origin[]> {
  const flow = flowsInto(update.graph, table.name).find((each) => each.name === name);
  if (!flow || table.working?.kind !== 'materialized_view') return [];
  const previous = checkpointOf(table.working, name);
  const origins: Origin[][] = [];
  for (const [key, input] of inputsByKey(update.graph, flow)) {
    const live = input.kind === 'dataset' ? update.tables.named(input.name).state.live : undefined;
    if (input.kind !== 'dataset' || !live) continue;
    const seen = previous?.definition === checkpoint.definition ? previous.positions[key]?.seen : undefined;
    const after = seen?.generation === live.number ? seen.batch : 0;
    origins.push(
      await originsOfBatches(update, input.name, [[after + 1, live.published], ...revisedSince(live, after)]),
    );
  }
  return origins.flat();
}

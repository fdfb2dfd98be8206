import { TransientError, UserError } from '../../common/errors.js';
import type { LocalTable } from '../../ports/local-pipelines.js';
import { identifier } from '../../sql/quote.js';
import { BATCH_COLUMN, BATCH_FIELD } from '../../sql/storage.js';
import { typesFingerprint } from '../../state/fingerprints.js';
import type { PipelineExtent, PipelinePosition, PipelineStage } from '../../state/format/sources.js';
import { glueName } from '../existing/definition/source.js';
import { rowsChanged } from '../existing/planner/append-only.js';
import { noLongerUpdated } from '../existing/planner/chained.js';
import type { LookupPorts, PlanContext, ReadableField, Slice, SourcePlanner } from '../interface/planner.js';
import type { SourceInput } from '../source.js';
import { stagedFields, stagedFile, unstaged } from '../staging.js';
import type { PipelineRead } from './definition/index.js';

// The other pipeline's database is open only while a slice is planned or staged, so that it can run in between.

type Planning = PlanContext<PipelinePosition>;
type TableSlice = Slice<PipelinePosition, PipelineStage, PipelineExtent>;

const BATCH = identifier(BATCH_COLUMN);

function lookUp({ name, folder }: PipelineRead, { localPipelines }: LookupPorts): Promise<LocalTable> {
  return localPipelines!(folder, glueName(name).table, (table) => Promise.resolve(table));
}

function readable({ columns }: LocalTable): ReadableField[] {
  return [...columns, { ...BATCH_FIELD, hidden: true }];
}

function within({ after, upTo, only }: PipelineExtent): string {
  const range = `${BATCH} > ${after} AND ${BATCH} <= ${upTo}`;
  return only ? `${range} AND ${BATCH} IN (${[0, ...only].join(', ')})` : range;
}

/** Describes the table's columns and, if there is a condition, stages the rows that meet it. */
function reading(
  { name, folder }: PipelineRead,
  { columns, generation, lastLoss }: LocalTable,
  condition: string | undefined,
  { newHelper }: Planning,
): Pick<TableSlice, 'columns' | 'hidden' | 'rows' | 'stage'> {
  const fields = { columns, hidden: [BATCH_FIELD] };
  if (condition === undefined) return fields;
  const { helper, from } = newHelper();
  return {
    ...fields,
    rows: { from, columns: unstaged(columns), hidden: [{ name: BATCH_COLUMN }] },
    stage: { helper, name, folder, generation, lastLoss, columns, condition },
  };
}

/** Returns what a stream has yet to read. It keeps to the rules for an Iceberg table, as on AWS. */
function unread(read: PipelineRead, table: LocalTable, { previous, rebuild, warn }: Planning): PipelineExtent {
  const { generation, published: upTo, lastLoss, appendBatches } = table;
  if (!previous?.streamed) return { generation, after: 0, upTo };
  const { generation: known, batch: after = 0 } = previous.reached ?? {};
  if (known !== generation)
    throw new UserError(
      `${read.name} is no longer the table that was streamed, since it was made anew; rebuild with ${rebuild}`,
    );
  if (lastLoss <= after) return { generation, after, upTo };
  if (!read.skipChangeCommits) throw rowsChanged(read.name, `in its batch ${lastLoss}`, rebuild);
  warn(`passed over batches of ${read.name} that updated or deleted rows, or put them back in a repair`);
  return { generation, after, upTo, only: appendBatches?.filter((batch) => batch > after) };
}

async function plan(read: SourceInput<PipelineRead>, planning: Planning): Promise<TableSlice> {
  const table = await lookUp(read, planning.ports);
  const { generation, published, columns } = table;
  if (table.isInactive) planning.warn(noLongerUpdated(read.name));
  if (!read.stream) {
    const version = `${generation}/${published}/${typesFingerprint(columns)}`;
    const amount = { table: version === planning.previous?.version ? undefined : read.name };
    const extent = { generation, after: 0, upTo: published };
    return { ...reading(read, table, 'true', planning), extent, position: { version }, amount };
  }
  const extent = unread(read, table, planning);
  const hasRows = extent.upTo > extent.after;
  return {
    ...reading(read, table, hasRows ? within(extent) : undefined, planning),
    extent: hasRows ? extent : undefined,
    position: { streamed: published > 0, reached: { generation, batch: published } },
    amount: { table: hasRows ? read.name : undefined },
  };
}

function batchesName(table: string, { after, upTo }: PipelineExtent): string {
  return `batches ${after + 1} to ${upTo} of ${table}`;
}

/** The local engine keeps no earlier state of a table, so only rows that are still as they were can be read again. */
function isLost({ generation, lastLoss }: LocalTable, extent: PipelineExtent): boolean {
  return generation !== extent.generation || lastLoss > extent.upTo;
}

export const pipelinePlanner: SourcePlanner<PipelineRead, PipelinePosition, PipelineStage, PipelineExtent> = {
  inputIsFixed: true,
  nextColumns: async (read, { ports }) => ({ columns: readable(await lookUp(read, ports)) }),
  knownColumns: async (read, _, ports) => ports.localPipelines && readable(await lookUp(read, ports)),
  plan,

  stage: ({ name, folder, generation, lastLoss, columns, condition }, target, { localPipelines }) =>
    localPipelines!(folder, glueName(name).table, async (table) => {
      if (table.generation !== generation || table.lastLoss !== lastLoss)
        throw new TransientError(`${name} changed while it was read; run again`);
      const staged = stagedFields([...columns, BATCH_FIELD]);
      await table.copyRows(staged, condition, stagedFile(target, 0));
      return { columns: staged, warnings: [] };
    }),

  replay: {
    async plan(read, reads, planning) {
      const table = await lookUp(read, planning.ports);
      const lost = reads.find(({ extent }) => isLost(table, extent));
      if (lost)
        throw new UserError(
          `${batchesName(read.name, lost.extent)} are to be read again, and have changed; rebuild with ${planning.rebuild}`,
        );
      const condition = reads.map(({ extent }) => `(${within(extent)})`).join(' OR ');
      return {
        ...reading(read, table, condition, planning),
        position: planning.previous ?? {},
        amount: { table: read.name },
      };
    },
    async losses(read, reads, { ports }) {
      const table = await lookUp(read, ports);
      return reads
        .filter(({ extent }) => isLost(table, extent))
        .map(({ batch, extent }) => ({ batch, name: batchesName(read.name, extent), how: 'expired' }));
    },
    names: ({ name }, extent) => [batchesName(name, extent)],
    unrecorded: () => Promise.resolve(undefined),
  },
};

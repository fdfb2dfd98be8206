import { UserError } from '../../common/errors.js';
import { flowColumns } from '../../pipeline/columns/flow-columns.js';
import { isStreaming, type Dataset, type Flow } from '../../pipeline/graph.js';
import { analyzeStreams } from '../../pipeline/resolve/streams.js';
import type { FileStage } from '../../sources/files/planner/stage.js';
import { dependsOnClock } from '../../sql/analysis.js';
import { expressionFromText } from '../../sql/parse/expression.js';
import { queryFromText } from '../../sql/parse/query.js';
import type { Write } from '../../state/format/write.js';
import { checkpointOf, type Checkpoint, type Table } from '../../state/tables.js';
import type { Rule } from '../../write/expectations.js';
import { arrange } from '../maintenance/upkeep.js';
import { filesAdded, flowWarning, refreshPlanned } from '../report/events.js';
import type { Draft } from '../report/recorder.js';
import { fingerprint, rebuildCommand, type Update } from '../runtime.js';
import { beginGeneration, needsNewGeneration, prepareTable } from '../table/generations.js';
import { Expansion } from './expansion/expansion.js';
import { rulesOf } from './expansion/translation.js';
import { historyConflict, withStoredPeriod } from './flows/history-rules.js';
import { askForRemovedRows, planRefresh, type Refresh, type ViewQuery } from './flows/refresh.js';
import { planWrite, prepareChangeFeed } from './plan-write.js';

/** All that a batch needs, fixed before its first statement. */
export interface BatchPlan {
  stages: FileStage[];
  kafkaStages?: Expansion['kafkaStages'];
  write: Write;
  loads: Expansion['loads'];
  /** Saved, with `drafts`, when the batch is published. */
  checkpoint: Checkpoint;
  drafts: Draft[];
  warnings: string[];
  /** For a materialized view. */
  refresh?: Refresh;
}

/** With no new input there is no batch, but the checkpoint may still move. */
export type Planned = BatchPlan | Pick<BatchPlan, 'checkpoint' | 'drafts'>;

/** Works out a flow's next batch, and readies the table and its companions for it. */
export async function planBatch(update: Update, table: Table, dataset: Dataset, flow: Flow): Promise<Planned> {
  const previous = checkpointOf(table.working, flow.name);
  const expansion = new Expansion(update, table, flow);
  const { sql, shape } = await expansion.expand();
  const given = await update.engine.describe(shape);
  const columns = flowColumns(dataset, flow, given);
  const { partitionBy, dropDuplicates, quarantine } = dataset;
  const checkpoint: Checkpoint = {
    positions: expansion.positions,
    definition: fingerprint([
      expansion.definition,
      columns.table.map(({ name, type }) => [name, type]),
      partitionBy,
      dropDuplicates,
      quarantine,
    ]),
    operators:
      expansion.operators.length > 0 ? fingerprint(expansion.operators.map(({ signature }) => signature)) : undefined,
    sequence: flow.changes?.sequence.join(', '),
    finishedBy: expansion.more ? undefined : update.pass,
  };

  const isView = dataset.kind === 'materialized_view';
  const rereads = !isStreaming(flow);
  // Only a view is recomputed for the sake of its rules.
  const rules = isView ? rulesOf(dataset, columns.table) : [];
  const view: ViewQuery = { dataset, sql, given, columns: columns.table, rules, expansion };
  if (isView) askForRemovedRows(update, view, previous, checkpoint);
  const changed = changedInputs(previous, checkpoint);
  const reason = rereads ? reasonToRecompute(previous, checkpoint, shape, expansion, rules) : undefined;
  const isDue = rereads && (reason !== undefined || changed.length > 0);
  if (isView && !isDue) {
    await prepareChangeFeed(update, table, dataset);
    return { checkpoint, drafts: [refreshPlanned(flow, { technique: 'NO_OP', reason: 'no input has changed' })] };
  }
  const conflict = historyConflict(update, table, dataset, flow.changes, columns.changes);
  const redefined = conflict !== undefined || (previous !== undefined && previous.operators !== checkpoint.operators);
  if (needsNewGeneration(update, table.working!, dataset, columns.table, redefined)) {
    // The expansion names the generation's tables, so it is made again.
    await beginGeneration(table, dataset, 'next');
    return planBatch(update, table, dataset, flow);
  }
  const rebuild = rebuildCommand(update, table.name);
  if (conflict) throw new UserError(`${conflict}, which would falsify its stored history; rebuild it with ${rebuild}`);
  checkSameStreams(previous, checkpoint, rebuild);
  const resequenced =
    previous && previous.sequence !== checkpoint.sequence
      ? [
          flowWarning(
            flow,
            `its sequence was (${previous.sequence}); if the new one does not go on from those values, run ${rebuild}`,
          ),
        ]
      : [];
  const isEmpty = await prepareTable(
    update,
    table,
    dataset,
    columns.changes ? withStoredPeriod(table, columns.changes) : columns.table,
  );

  const totals = analyzeStreams(flow, update.graph).stream?.mode === 'complete';
  const method = isView || totals ? (isEmpty ? 'fill' : 'replace') : 'append';
  const { derivation, ...refresh } =
    isView && reason === undefined
      ? planRefresh(update, view, previous!, checkpoint, changed)
      : { technique: 'COMPLETE_RECOMPUTE' as const, reason: reason ?? '', derivation: undefined };
  const due = rereads ? isDue : expansion.hasNewRows || (totals && previous?.definition !== checkpoint.definition);
  const write = await planWrite(update, table, {
    dataset,
    flow,
    expansion,
    sql,
    shape,
    given,
    columns,
    method,
    rereads,
    derivation,
    due,
  });
  await arrange(update, table, dataset);
  if (!due) {
    return { checkpoint, drafts: [...resequenced, ...expansion.warnings.map((warning) => flowWarning(flow, warning))] };
  }
  const drafts = [...resequenced, ...expansion.stages.map(({ source, files }) => filesAdded(flow, source.path, files))];
  return {
    stages: expansion.stages,
    kafkaStages: expansion.kafkaStages,
    write,
    loads: expansion.loads,
    checkpoint,
    drafts,
    warnings: [...rereadWarnings(update, table, flow, checkpoint), ...expansion.warnings, ...expansion.caveats],
    refresh: isView ? refresh : undefined,
  };
}

function changedInputs(previous: Checkpoint | undefined, { positions }: Checkpoint): string[] {
  return Object.keys(positions).filter((input) => previous?.positions[input]?.version !== positions[input]!.version);
}

/** Why all the rows are to be computed again, whether or not an input has changed. */
function reasonToRecompute(
  previous: Checkpoint | undefined,
  next: Checkpoint,
  shape: string,
  { waypoints }: Expansion,
  ownRules: Rule[],
): string | undefined {
  if (!previous) return 'it has no earlier result to build on';
  if (previous.definition !== next.definition) return 'its definition or its columns changed';
  const rules = [...ownRules, ...waypoints.flatMap((view) => view.rules)].filter(({ action }) => action !== 'warn');
  return dependsOnClock(
    queryFromText(shape),
    rules.map(({ sql }) => expressionFromText(sql)),
  )
    ? 'its rows depend on the time'
    : undefined;
}

/** A flow's name keys its checkpoint, which is easy to forget when a query is renamed or moved into a flow. */
function rereadWarnings(update: Update, { name, working }: Table, flow: Flow, { positions }: Checkpoint): string[] {
  if (checkpointOf(working, flow.name)) return [];
  return Object.entries(working!.checkpoints)
    .filter(([former]) => !update.graph.flows.some((current) => current.name === former))
    .filter(([, checkpoint]) => Object.keys(positions).some((input) => checkpoint.positions[input]?.streamed))
    .map(
      ([former]) =>
        `the flow ${flow.name} is new, so it has read again what the removed flow ${former} had read; to be rid of the repeats, run ${rebuildCommand(update, name)}`,
    );
}

function checkSameStreams(previous: Checkpoint | undefined, next: Checkpoint, rebuild: string): void {
  const streamed = Object.keys(previous?.positions ?? {}).filter((input) => previous!.positions[input]!.streamed);
  const gone = streamed.find((input) => !(input in next.positions));
  if (gone)
    throw new UserError(
      `it has read the ${gone}, which its query no longer names; rebuild the table with ${rebuild}, or read the new source in a flow of its own`,
    );
  if (streamed.length > 0 && previous!.operators !== next.operators) {
    throw new UserError(
      `its aggregate, DISTINCT or join of streams now needs other things from earlier rows than it has remembered; rebuild the table with ${rebuild}`,
    );
  }
}

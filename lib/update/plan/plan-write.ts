import {
  CHANGE_TYPE,
  COMMIT_TIMESTAMP,
  duplicateRule,
  FAILED_RULES,
  QUARANTINED_AT,
  type FlowColumns,
} from '../../pipeline/columns/flow-columns.js';
import { sortColumns, withComments } from '../../pipeline/columns/table-columns.js';
import type { Dataset, Flow } from '../../pipeline/graph.js';
import type { TableRef } from '../../ports/engine.js';
import { isVolatile } from '../../sql/analysis.js';
import type { Derivation } from '../../sql/incremental/derive.js';
import { queryFromText } from '../../sql/parse/query.js';
import { BATCH_FIELD } from '../../sql/storage.js';
import type { Field } from '../../sql/types.js';
import type { Write } from '../../state/format/write.js';
import type { Table } from '../../state/tables.js';
import { rowsAs } from '../../write/batch.js';
import { asChanges } from '../../write/cdc/screening.js';
import type { Judging } from '../../write/evaluation.js';
import type { KeyedRefresh } from '../../write/scope.js';
import { appendsOnce } from '../../write/write.js';
import type { Update } from '../runtime.js';
import { CHANGE_FEED, prepareCompanion, quarantineRole } from '../table/companions.js';
import { prepareRemovedRows } from '../table/removed-rows.js';
import type { Expansion } from './expansion/expansion.js';
import { rulesOf } from './expansion/translation.js';
import { fileVersions, planChanges } from './flows/history-rules.js';
import { isRepeatable } from './repeatable.js';

interface Query {
  dataset: Dataset;
  flow: Flow;
  expansion: Expansion;
  sql: string;
  shape: string;
  /** The query's columns. */
  given: Field[];
  columns: FlowColumns;
  method: 'append' | 'fill' | 'replace';
  rereads: boolean;
  /** Set for an incremental refresh. */
  derivation?: Derivation;
  /** Whether it is to be written. Otherwise only its tables are readied. */
  due: boolean;
}

/** Fixes how a query's rows get into a table that is ready for them, and readies the companions that this takes. */
export async function planWrite(update: Update, table: Table, query: Query): Promise<Write> {
  const { dataset, flow, expansion, given, rereads, derivation } = query;
  const [method, sql] =
    derivation?.technique === 'APPEND_ONLY' ? (['extend', derivation.added] as const) : [query.method, query.sql];
  const { columns, partitionBy, layout = partitionBy, publishedAt } = table.working!;
  // Later than the last commit even if the clock is not, since a snapshot is versioned by it.
  const time = new Date(Math.max(Date.now(), publishedAt ? Date.parse(publishedAt) + 1 : 0)).toISOString();
  const changes = query.columns.changes;
  const changePlan = changes && {
    ...(await planChanges(update, table, dataset, flow.changes!, changes, expansion.newHelper(), time)),
    fileVersions: fileVersions(flow, expansion.stages),
  };
  const judging = {
    dataset: dataset.name,
    rules: rulesOf(dataset, changes?.source ?? columns),
    helper: expansion.newHelper(),
  };
  const output: Judging = changePlan
    ? asChanges({ ...judging, rows: rowsAs(changes.query, sql, given), shown: changes.source }, changePlan)
    : {
        ...judging,
        rows: rowsAs(columns, sql, given),
        duplicates: duplicatesOf(update, table, query),
        partitionBy: method === 'append' ? layout : [],
      };

  for (const operator of expansion.operators)
    await prepareCompanion(update, table, dataset, operator.role, operator.columns);
  const quarantined = [...(output.shown ?? columns), FAILED_RULES, QUARANTINED_AT];
  const write: Write = {
    method: changePlan ?? method,
    keyed: keyedRefresh(table, query),
    target: table.workingTable,
    columns,
    layout: {
      spec: {
        dataset: dataset.name,
        layer: dataset.layer,
        partitionBy: layout,
        columns: [...withComments(dataset, columns), BATCH_FIELD],
      },
      helper: expansion.newHelper(),
    },
    sortBy: sortColumns(dataset, columns),
    waypoints: expansion.waypoints,
    output,
    rereads,
    diffHelper: expansion.newHelper(),
    quarantine:
      dataset.quarantine === undefined
        ? undefined
        : await prepareCompanion(update, table, dataset, quarantineRole(dataset.quarantine), quarantined),
    changeFeed: await prepareChangeFeed(update, table, dataset),
    // With a time stamp or a random value every row differs each time, and keeping them all would help no one.
    removedRows:
      query.due && (changePlan || method === 'replace')
        ? await prepareRemovedRows(update, table, dataset, !!changePlan || !isVolatile(queryFromText(query.shape)))
        : undefined,
    time,
  };
  const repeatable =
    output.rules.length > 0 && appendsOnce(write) && isRepeatable(update, flow, query.shape, output.rules);
  return repeatable ? { ...write, output: { ...output, repeatable } } : write;
}

function keyedRefresh(table: Table, { dataset, expansion, given, derivation }: Query): KeyedRefresh | undefined {
  if (!derivation || derivation.technique === 'APPEND_ONLY') return undefined;
  const { columns, rowCount } = table.working!;
  const keys = columns.filter(({ name }) => derivation.keys.includes(name));
  return {
    touched: rowsAs(keys, derivation.touched, given),
    sql: rowsAs(columns, derivation.sql, given).sql,
    timeBounds: derivation.timeBounds,
    helper: expansion.newHelper(),
    expectsFew: derivation.technique !== 'ROW_BASED',
    mostKeys: (dataset.refreshPolicy ?? 'auto') === 'auto' ? Math.ceil(rowCount / 2) : undefined,
  };
}

function duplicatesOf(
  { graph }: Update,
  table: Table,
  { dataset, flow, expansion, columns: own, method }: Query,
): Judging['duplicates'] {
  const { columns } = table.working!;
  const distinct = expansion.distinctRows
    ? { keys: columns.filter(({ name }) => own.table.some((column) => column.name === name)) }
    : undefined;
  const rule = distinct ?? duplicateRule(dataset, flow, graph, columns);
  return rule && { ...rule, seenIn: method === 'append' ? table.workingTable : undefined };
}

/** A table also keeps a change feed for a stream that skips its rewrites, which needs inserted rows as they were. */
function keepsChangeFeed({ graph }: Update, dataset: Dataset): boolean {
  const skipping = graph.flows.some(({ inputs }) =>
    inputs.some(
      (input) => input.kind === 'dataset' && input.name === dataset.name && input.skipChangeCommits && !input.part,
    ),
  );
  return (
    dataset.changeFeed || (skipping && graph.flows.some(({ target, changes }) => target === dataset.name && changes))
  );
}

export async function prepareChangeFeed(update: Update, table: Table, dataset: Dataset): Promise<TableRef | undefined> {
  const { columns, published, feedAfter } = table.working!;
  const feed = keepsChangeFeed(update, dataset)
    ? await prepareCompanion(update, table, dataset, CHANGE_FEED, [...columns, CHANGE_TYPE, COMMIT_TIMESTAMP])
    : undefined;
  if ((feed === undefined) !== (feedAfter === undefined))
    await table.save(table.withWorking({ feedAfter: feed && published }));
  return feed;
}

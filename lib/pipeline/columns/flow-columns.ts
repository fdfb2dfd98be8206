import { UserError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import { arrayOf, BIGINT, TIMESTAMP, VARCHAR, type Column, type Field } from '../../sql/types.js';
import { changeColumns, type ChangeColumns } from '../cdc/change-columns.js';
import type { Dataset, Flow, Graph, Watermark } from '../graph.js';
import { analyzeStreams } from '../resolve/streams.js';
import { checkMergeable, outputColumns } from './table-columns.js';

export const FAILED_RULES: Field = { name: '_failed_rules', type: arrayOf(VARCHAR) };
export const QUARANTINED_AT: Field = { name: '_quarantined_at', type: TIMESTAMP };

export const CHANGE_TYPE: Field = { name: '_change_type', type: VARCHAR };
export const COMMIT_VERSION: Field = { name: '_commit_version', type: BIGINT };
export const COMMIT_TIMESTAMP: Field = { name: '_commit_timestamp', type: TIMESTAMP };
export const CHANGE_FEED_COLUMNS = [CHANGE_TYPE, COMMIT_VERSION, COMMIT_TIMESTAMP];

export interface FlowColumns {
  table: Column[];
  /** `changes` is set for a flow that applies changes. */
  changes?: ChangeColumns;
}

/** Returns the columns that a flow with these query columns gives its dataset. */
export function flowColumns(dataset: Dataset, flow: Flow, queryColumns: Field[]): FlowColumns {
  const changes = flow.changes && changeColumns(dataset, flow.changes, queryColumns);
  const table = changes?.table ?? outputColumns(dataset, queryColumns);
  const taken = (columns: Field[], added: Field[], by: string): void => {
    const clash = added.find(({ name }) => columns.some((column) => column.name === name));
    if (clash)
      throw new UserError(`${by} adds a column "${clash.name}", which the table has too; rename it or leave it out`);
  };
  if (dataset.changeFeed) taken(table, CHANGE_FEED_COLUMNS, 'the change feed');
  if (dataset.quarantine) taken(changes?.source ?? table, [FAILED_RULES, QUARANTINED_AT], 'the quarantine');
  if (flow.replaceWhere ?? (dataset.kind === 'materialized_view' && (dataset.changeFeed || dataset.quarantine)))
    checkMergeable(table);
  return { table, changes };
}

export function columnsNamed(columns: Field[], names: string[], purpose: string): Field[] {
  return names.map((name) => {
    const column = columns.find((candidate) => candidate.name === name);
    if (!column)
      throw new UserError(
        `there is no column "${name}" ${purpose}${suggest(
          name,
          columns.map((candidate) => candidate.name),
        )}`,
      );
    return column;
  });
}

/** A row repeats another if it has the same keys and, where `within` is given, a time within that watermark's delay. */
export interface DuplicateRule {
  keys: Field[];
  within?: Watermark;
}

export function duplicateRule(
  { dropDuplicates }: Dataset,
  flow: Flow,
  graph: Graph,
  columns: Field[],
): DuplicateRule | undefined {
  if (!dropDuplicates) return undefined;
  const keys = columnsNamed(columns, dropDuplicates, 'to drop duplicates by');
  const within = analyzeStreams(flow, graph).stream?.watermarks.find(Boolean);
  if (
    within &&
    columnsNamed(columns, [within.column], "in the table for the stream's watermark")[0]!.type.kind !== 'timestamp'
  ) {
    throw new UserError(`the watermark's column "${within.column}" must stay a timestamp`);
  }
  return { keys, within };
}

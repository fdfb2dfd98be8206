import { checkedOptions } from '../../common/checked-options.js';
import { UserError } from '../../common/errors.js';
import { Cursor } from '../../sql/parse/cursor.js';
import { asReplacements, changeSourceQuery } from '../cdc/change-flow.js';
import { ALL_COLUMNS } from '../cdc/changes.js';
import { blankDataset, type DatasetDeclaration, type Declarations, type FlowDeclaration } from '../declarations.js';
import { isTable, type DatasetKind, type Expectation, type Location, type SqlText } from '../graph.js';
import { checkName } from '../resolve/dataset-rules.js';
import { sequenceParts } from '../sql-file/change-clauses.js';
import { parseColumn, parsePartitionField } from '../sql-file/table-clauses.js';
import {
  APPEND_FLOW_OPTIONS,
  APPLY_CHANGES_OPTIONS,
  APPLY_SNAPSHOTS_OPTIONS,
  SAVED_QUERY_OPTIONS,
  TABLE_OPTIONS,
  VIEW_OPTIONS,
  type CheckedChanges,
  type CheckedDataset,
  type CheckedRows,
} from './option-schemas.js';
import { currentDialect, identifier } from './quoting.js';
import type { SourcePlaces } from './source-places.js';

/** One call of the API is turned into declarations in this context. */
export interface Declaring {
  declarations: Declarations;
  places: SourcePlaces;
  location: Location;
}

export type Declare = (context: Declaring) => void;

export function declareDataset(context: Declaring, written: string, kind: DatasetKind, given: unknown): void {
  const { declarations, location } = context;
  const name = written.toLowerCase();
  const declared = declarations.problems.attempt(name, location, () => {
    const options: CheckedDataset = checkedOptions(isTable({ kind }) ? TABLE_OPTIONS : VIEW_OPTIONS, given);
    const dataset = datasetOf(context, blankDataset(name, kind, location), options);
    const fedByFlows = kind === 'streaming_table' && options.query === undefined && options.from === undefined;
    if (!fedByFlows || (options.replaceWhere ?? options.replaceUsing ?? options.sequenceBy))
      declarations.flows.push({ name, target: name, ...ownFlow(context, kind, options), once: false, location });
    return declarations.datasets.push(dataset);
  });
  if (!declared) declarations.broken.add(name);
}

function ownFlow(
  context: Declaring,
  kind: DatasetKind,
  options: CheckedDataset,
): Pick<FlowDeclaration, 'query' | 'cdc' | 'replaceWhere'> {
  const { replaceWhere, replaceUsing, sequenceBy } = options;
  if ((replaceWhere ?? replaceUsing) && kind !== 'streaming_table')
    throw new UserError('only a streaming table replaces some of its rows; a materialized view replaces all');
  if (replaceWhere !== undefined && replaceUsing) throw new UserError('give either "replaceWhere" or "replaceUsing"');
  if (!replaceUsing !== !sequenceBy) throw new UserError('"replaceUsing" and "sequenceBy" go together; give both');
  const query = queryOf(context, options, kind === 'streaming_table' && replaceWhere === undefined);
  if (replaceWhere !== undefined) return { query, replaceWhere: context.places.text(replaceWhere, context.location) };
  return replaceUsing ? asReplacements(query, replaceUsing, partsOf(sequenceBy!)) : { query };
}

function partsOf(sequenceBy: string[]): string[] {
  return sequenceBy.flatMap((sql) => sequenceParts(sql, currentDialect()));
}

export function declareAppendFlow(context: Declaring, name: string, given: unknown): void {
  const { declarations, location } = context;
  declarations.problems.attempt(name, location, () => {
    const { target, once, renamedFrom, ...rows } = checkedOptions(APPEND_FLOW_OPTIONS, given);
    declarations.flows.push({
      name: name.toLowerCase(),
      target: target.toLowerCase(),
      query: queryOf(context, rows, !once),
      once,
      renamedFrom,
      location,
    });
  });
}

export function declareChanges(context: Declaring, written: string, fromSnapshots: boolean, given: unknown): void {
  const { declarations, location } = context;
  const target = written.toLowerCase();
  const implied = blankDataset(target, 'streaming_table', location);
  declarations.implied.push(implied);
  const declared = declarations.problems.attempt(target, location, () => {
    const options: CheckedChanges = checkedOptions(
      fromSnapshots ? APPLY_SNAPSHOTS_OPTIONS : APPLY_CHANGES_OPTIONS,
      given,
    );
    const {
      source,
      flowName = target,
      once = false,
      sequenceBy,
      trackHistory,
      ignoreNullUpdates,
      renamedFrom,
      ...same
    } = options;
    if (flowName === target) implied.renamedFrom = renamedFrom;
    const ignoreNulls = ignoreNullUpdates === true ? ALL_COLUMNS : ignoreNullUpdates || undefined;
    const cdc = {
      ...same,
      sequenceBy: sequenceBy && partsOf(sequenceBy),
      tracked: trackHistory,
      ignoreNulls,
      fromSnapshots,
    };
    const sql = changeSourceQuery(readOf(source, !fromSnapshots || typeof source !== 'string'));
    return declarations.flows.push({
      name: flowName,
      target,
      query: { sql, location },
      once,
      cdc,
      renamedFrom,
      location,
    });
  });
  if (!declared) declarations.broken.add(target);
}

export function declareSavedQuery({ declarations, places, location }: Declaring, name: string, given: unknown): void {
  declarations.problems.attempt(name, location, () => {
    checkName(name.toLowerCase());
    const { query, title = name, chart } = checkedOptions(SAVED_QUERY_OPTIONS, given);
    declarations.savedQueries.push({
      name: name.toLowerCase(),
      title,
      query: places.text(query, location),
      chart,
      location,
    });
  });
}

function datasetOf(context: Declaring, blank: DatasetDeclaration, options: CheckedDataset): DatasetDeclaration {
  const {
    comment,
    properties,
    layer,
    schema,
    columnComments = {},
    partitionBy = [],
    clusterBy,
    quarantine,
    dropDuplicates,
    changeFeed = false,
    refreshPolicy,
    retention,
    renamedFrom,
  } = options;
  const dataset: DatasetDeclaration = {
    ...blank,
    comment,
    properties,
    layer,
    clusterBy,
    quarantine,
    dropDuplicates,
    changeFeed,
    refreshPolicy,
    retention,
    renamedFrom,
    columnComments: Object.fromEntries(
      Object.entries(columnComments).map(([name, text]) => [name.toLowerCase(), text]),
    ),
    partitionBy: partitionBy.map((field) => parseWhole(field, parsePartitionField)),
    expectations: [
      ...expectationsOf(context, 'warn', options.expect),
      ...expectationsOf(context, 'drop', options.expectOrDrop),
      ...expectationsOf(context, 'fail', options.expectOrFail),
    ],
  };
  if (schema !== undefined) parseWhole(schema, (cursor) => cursor.list(() => parseColumn(cursor, dataset)));
  return dataset;
}

function parseWhole<Result>(text: string, parse: (cursor: Cursor) => Result): Result {
  const cursor = new Cursor(text, currentDialect());
  const result = parse(cursor);
  cursor.expectEnd();
  return result;
}

function expectationsOf(
  { places, location }: Declaring,
  action: Expectation['action'],
  sets: Record<string, string>[],
): Expectation[] {
  return sets
    .flatMap((set) => Object.entries(set))
    .map(([name, sql]) => ({ name, action, condition: places.text(sql, location) }));
}

function queryOf({ places, location }: Declaring, { query, from }: CheckedRows, stream: boolean): SqlText {
  if (query !== undefined && from === undefined) return places.text(query, location);
  if (from === undefined || query !== undefined) throw new UserError('give either "query" or "from"');
  // Fingerprints take this text for the user's own, so its spelling is frozen.
  return { sql: `SELECT * FROM ${readOf(from, stream)}`, location };
}

function readOf(source: NonNullable<CheckedRows['from']>, stream: boolean): string {
  return `${stream ? 'STREAM ' : ''}${typeof source === 'string' ? source.split('.').map(identifier).join('.') : source.toString()}`;
}

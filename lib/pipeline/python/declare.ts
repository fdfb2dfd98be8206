import { checkedOptions } from '../../common/checked-options.js';
import { UserError } from '../../common/errors.js';
import { Cursor } from '../../sql/parse/cursor.js';
import { queryFromText } from '../../sql/parse/query.js';
import { bracketed } from '../../sql/quote.js';
import { storableName } from '../../sql/storage.js';
import { resolveReads } from '../../sql/walk.js';
import type { SourcePlaces } from '../api/source-places.js';
import { asReplacements, changeSourceQuery } from '../cdc/change-flow.js';
import { ALL_COLUMNS, type ColumnChoice } from '../cdc/changes.js';
import { blankDataset, type DatasetDeclaration, type Declarations, type FlowDeclaration } from '../declarations.js';
import { databricksMode, markAsDatabricks } from '../dialects.js';
import type { DatasetKind, Location, SqlText } from '../graph.js';
import type { Namespace } from '../resolve/qualified-names.js';
import { sequenceParts } from '../sql-file/change-clauses.js';
import { readSqlFile } from '../sql-file/statements.js';
import { parseSpec } from '../sql-file/table-clauses.js';
import { CHANGE_OPTIONS, FLOW_OPTIONS, refuseLacking, TABLE_OPTIONS, VIEW_OPTIONS } from './call-options.js';
import type { ChangeOptions, ColumnOption, FlowOptions, TableOptions } from './call-options.js';
import { PipeWriter } from './frames/pipe-writer.js';
import { at, FrameError, type Column, type Plans } from './frames/plan.js';
import { nameSql, partsOf, pathSql, refuseSecret } from './frames/spelling.js';
import { columnSql, type JsonField } from './frames/types.js';
import type { PythonDeclaration } from './protocol.js';

/** Notebooks prepare their catalog with such statements, for which there is nothing to do here. */
const PREPARATION = /^\s*CREATE\s+(CATALOG|SCHEMA|DATABASE|VOLUME)\b/i;

/** Returns a name as SQL would declare it: its last part is respelled to be storable. */
export function datasetName(written: string): string {
  const parts = partsOf(written.replace(/^live\./i, ''));
  if (parts.length > 3) throw new UserError('a name has at most three parts: catalog.schema.table');
  return [...parts.slice(0, -1), storableName(parts.at(-1)!)].join('.').toLowerCase();
}

/** Returns the last part of the name of the dataset that a declaration is about. */
export function targetOf({ name, options: { target = name } }: PythonDeclaration): string {
  return storableName(String(target).split('.').at(-1)!);
}

/** Adds what Python's calls declare. A mistake in one of them does not hide those in the next. */
export function declarePython(
  calls: PythonDeclaration[],
  plans: Plans,
  places: SourcePlaces,
  declarations: Declarations,
): void {
  const { problems, broken, home } = declarations;
  const namespaces = new Map<string, Namespace>();
  for (const call of calls) {
    const namespace = namespaces.get(call.file) ?? home;
    if (call.call === 'statement') {
      namespaces.set(call.file, readStatement(call, namespace, places, declarations));
      continue;
    }
    try {
      const found = at(call.place, () => new Reader(call, plans, places, declarations).read());
      declarations.datasets.push(...found.datasets.map((dataset) => ({ ...dataset, namespace })));
      declarations.flows.push(...found.flows.map((flow) => ({ ...flow, namespace })));
    } catch (error) {
      if (!(error instanceof FrameError)) throw error;
      problems.error(error.place, `${call.name}: ${error.message}`);
      broken.add(targetOf(call));
    }
    if (call.state === 'failed') broken.add(targetOf(call));
  }
}

function readStatement(
  { options, place, settings }: PythonDeclaration,
  namespace: Namespace,
  places: SourcePlaces,
  declarations: Declarations,
): Namespace {
  const sql = String(options.sql);
  if (PREPARATION.test(sql))
    declarations.problems.warn(place, 'this statement is passed over; the pipeline places its tables');
  else if (declarations.problems.attempt('', place, () => refuseSecret(sql) ?? true))
    return readSqlFile(
      places.text(sql, place),
      new Map(Object.entries(settings)),
      declarations,
      'databricks',
      namespace,
    );
  return namespace;
}

type Found = Pick<Declarations, 'datasets' | 'flows'>;

class Reader {
  private readonly settings: Map<string, string>;
  private readonly location: Location;

  constructor(
    private readonly call: PythonDeclaration,
    private readonly plans: Plans,
    private readonly places: SourcePlaces,
    private readonly declarations: Declarations,
  ) {
    this.settings = new Map(Object.entries(call.settings));
    this.location = { ...call.place };
  }

  read(): Found {
    const { call, options } = this.call;
    refuseLacking(options);
    const found =
      call === 'flow'
        ? this.flow(checkedOptions(FLOW_OPTIONS, options))
        : call === 'changes' || call === 'snapshots'
          ? { datasets: [], flows: [this.changes(checkedOptions(CHANGE_OPTIONS, options))] }
          : this.dataset(checkedOptions(call === 'view' ? VIEW_OPTIONS : TABLE_OPTIONS, options));
    markAsDatabricks(found, databricksMode(this.settings));
    return found;
  }

  private notice(message: string, place = this.location): void {
    this.declarations.problems.warn(place, `${this.call.name}: ${message}`);
  }

  private writer(): PipeWriter {
    const { plans, settings, places } = this;
    return new PipeWriter({ plans, settings, places, notice: (place, message) => this.notice(message, place) });
  }

  /** A function that has failed, or has not been called yet, gives no query. */
  private query(): SqlText | undefined {
    const { plan, state } = this.call;
    return plan === undefined || state === 'failed' ? undefined : this.writer().text(plan);
  }

  private expression(given: ColumnOption): string {
    const column = typeof given === 'string' ? { expressionString: { expression: given } } : given;
    const sql = this.writer().columns.sql(column);
    // Text is kept as it was written, since the event log shows it.
    return sql === `(${column.expressionString?.expression?.trim()})`
      ? sql.slice(1, -1)
      : sql.replace(/__df\d+\./g, '');
  }

  private sequence(given: ColumnOption | ColumnOption[]): string[] {
    const isName = (each: ColumnOption): each is string => typeof each === 'string' && /^[^(),.`]+$/.test(each);
    return [given]
      .flat()
      .flatMap((each) => (isName(each) ? nameSql(each) : sequenceParts(this.expression(each), 'databricks')));
  }

  private dataset(options: TableOptions): Found {
    const { call, rules } = this.call;
    const query = this.query();
    const streams = query && resolveReads(queryFromText(query.sql, 'databricks')).reads.some(({ stream }) => stream);
    const replaces = options.replace_where !== undefined;
    if ((replaces || options.replace_using) && call !== 'table')
      throw new UserError('only a streaming table with a query replaces some of its rows; use the decorator table');
    const kind: DatasetKind =
      call === 'view'
        ? 'temporary_view'
        : call === 'streaming_table' || (call === 'table' && (streams || replaces))
          ? 'streaming_table'
          : 'materialized_view';
    const dataset = this.described(blankDataset(datasetName(this.call.name), kind, this.location), options);
    for (const { name, action, condition, place } of rules) {
      const sql = at(place, () => this.expression(condition));
      dataset.expectations.push({ name, action, condition: this.places.text(sql, place) });
    }
    const { name } = dataset;
    return { datasets: [dataset], flows: query ? [this.feeding(name, name, query, options)] : [] };
  }

  private described(blank: DatasetDeclaration, options: TableOptions): DatasetDeclaration {
    const { comment, table_properties: properties = {}, schema, auto_ttl: ttl } = options;
    for (const text of [comment ?? '', ...Object.values(properties)]) refuseSecret(text);
    if (options.temporary || options.private)
      this.notice('a private table is stored, and can be queried, like any other');
    if (options.path !== undefined) this.notice('path is ignored; the pipeline places its tables');
    const clusterBy = options.cluster_by?.map((name) => storableName(partsOf(name)[0]!));
    const dataset: DatasetDeclaration = {
      ...blank,
      comment,
      properties,
      partitionBy: (options.partition_cols ?? []).map((name) => ({ column: storableName(name) })),
      clusterBy: clusterBy?.length ? clusterBy : undefined,
      refreshPolicy: options.refresh_policy,
      retention: ttl && { column: partsOf(ttl.timestamp_column).map(storableName).join('.'), days: ttl.expire_in_days },
    };
    if (schema === undefined) return dataset;
    const columns = typeof schema === 'string' ? schema : (schema.fields as JsonField[]).map(columnSql).join(', ');
    const cursor = new Cursor(bracketed(columns.replace(/^\s*STRUCT\s*<([^]*)>\s*$/i, '$1')), 'databricks');
    parseSpec(cursor, dataset);
    cursor.expectEnd();
    return dataset;
  }

  private flow(options: FlowOptions): Found {
    const query = this.query();
    const [name, target] = [datasetName(this.call.name), datasetName(options.target)];
    return { datasets: [], flows: query ? [this.feeding(name, target, query, options)] : [] };
  }

  private feeding(name: string, target: string, query: SqlText, options: Omit<FlowOptions, 'target'>): FlowDeclaration {
    const { once = false, replace_where: where, replace_using: keys, sequence_by: sequence } = options;
    const { location } = this;
    const flow = { name, target, once, query, location, dependsOn: options.depends_on?.map(datasetName) };
    if (where !== undefined && keys) throw new UserError('give either replace_where or replace_using');
    if (!keys !== !sequence) throw new UserError('replace_using and sequence_by go together; give both');
    if (where !== undefined) return { ...flow, replaceWhere: { sql: this.expression(where), location } };
    return keys ? { ...flow, ...asReplacements(query, keys.map(columnName), this.sequence(sequence!)) } : flow;
  }

  private changes(options: ChangeOptions): FlowDeclaration {
    const fromSnapshots = this.call.call === 'snapshots';
    const { sequence_by: sequence, apply_as_deletes: deletes, apply_as_truncates: truncates } = options;
    const sql = changeSourceQuery(`${fromSnapshots ? '' : 'STREAM '}${pathSql(options.source)}`);
    const ignoring = choice(options, 'ignore_null_updates_column_list', 'ignore_null_updates_except_column_list');
    return {
      name: datasetName(this.call.name),
      target: datasetName(options.target),
      query: { sql, location: this.location },
      once: options.once ?? false,
      dependsOn: options.depends_on?.map(datasetName),
      cdc: {
        keys: options.keys.map(columnName),
        scdType: options.stored_as_scd_type,
        fromSnapshots,
        sequenceBy: sequence && this.sequence(sequence),
        deleteWhen: deletes && this.expression(deletes),
        truncateWhen: truncates && this.expression(truncates),
        columns: choice(options, 'column_list', 'except_column_list'),
        tracked: choice(options, 'track_history_column_list', 'track_history_except_column_list'),
        ignoreNulls: ignoring ?? (options.ignore_null_updates ? ALL_COLUMNS : undefined),
      },
      location: this.location,
    };
  }
}

function columnName(given: string | Column): string {
  const written =
    typeof given === 'string'
      ? given
      : (given.unresolvedAttribute?.unparsedIdentifier ?? given.expressionString?.expression);
  if (written !== undefined && partsOf(written).length === 1) return storableName(written);
  throw new UserError("a column's name alone is needed here; select an expression or a struct's field in a view");
}

type ColumnList = Extract<keyof ChangeOptions, `${string}column_list`>;

function choice(options: ChangeOptions, only: ColumnList, except: ColumnList): ColumnChoice | undefined {
  const [listed, excepted] = [only, except].map((option) =>
    options[option]?.length ? options[option].map(columnName) : undefined,
  );
  if (listed && excepted) throw new UserError(`give either ${only} or ${except}`);
  return listed ? { only: listed } : excepted && { except: excepted };
}

// The graph keeps SQL as the user wrote it. Databricks SQL becomes Athena SQL only once its inputs' columns are known.
import { UserError } from '../common/errors.js';
import type { Dialect, Expression, Query } from '../sql/ast.js';
import {
  conditionToAthena,
  queryToAthena,
  unknownFunctions,
  type DatabricksSql,
  type InputColumn,
} from '../sql/databricks/translate.js';
import { estimatesIn } from '../sql/estimates.js';
import { expressionFromText } from '../sql/parse/expression.js';
import { queryFromText } from '../sql/parse/query.js';
import { withTimeWindows } from '../sql/time-windows.js';
import type { Field } from '../sql/types.js';
import type { Declarations } from './declarations.js';
import { isTable, type Dataset, type Expectation, type Flow, type SqlText } from './graph.js';
import { locationAt, type Problems } from './problems.js';

export function dialectOf({ databricks }: SqlText): Dialect {
  return databricks ? 'databricks' : 'athena';
}

export function queryOf(text: SqlText): Query {
  return queryFromText(text.sql, dialectOf(text));
}

export function expressionOf(text: SqlText): Expression {
  return expressionFromText(text.sql, dialectOf(text));
}

export interface AthenaFlow {
  /** The flow's query is Athena SQL, laid out on the same lines as the user's query. */
  flow: Flow;
  /** Holds the same query as it was before its time windows were written out. */
  withWindowCalls: string;
  /** Maps each input of this flow to the index of that input in the user's flow. */
  reads: number[];
  /** `columns` is set where translating the query has shown its columns. */
  columns?: Field[];
}

/** Returns the flow in Athena SQL. Only a flow in Databricks SQL needs the columns of its `inputs`. */
export function athenaFlow(flow: Flow, dataset: Dataset, inputs: InputColumn[][], problems?: Problems): AthenaFlow {
  const { sql: written, location, databricks } = flow.query;
  if (!databricks) return { flow, withWindowCalls: flow.written?.sql ?? written, reads: [...flow.inputs.keys()] };
  const { columns: types = [], computed = [], columnNames, identities } = dataset;
  const declared = {
    columns: types,
    computed: computed.map((column) => ({ ...column, warn: warningsInto(problems, flow.name, column) })),
    names: flow.changes ? undefined : columnNames,
    byPosition: !isTable(dataset),
    identities,
    isWhole: dataset.kind === 'materialized_view',
  };
  const warn = warningsInto(problems, flow.name, flow.query);
  const { sql, reads, columns } = queryToAthena({ sql: written, ...databricks, warn }, inputs, declared);
  const query = { sql: withTimeWindows(sql), location, translated: true as const };
  return {
    flow: { ...flow, query, inputs: reads.map((index) => flow.inputs[index]!) },
    withWindowCalls: sql,
    reads,
    columns,
  };
}

/** Returns a rule's condition in Athena SQL, over a row with these columns. */
export function athenaCondition(
  { condition }: Pick<Expectation, 'condition'>,
  dataset: string,
  columns: Field[],
  problems?: Problems,
): string {
  const { sql, databricks } = condition;
  const warn = warningsInto(problems, dataset, condition);
  return databricks ? conditionToAthena({ sql, ...databricks, warn }, dataset, columns) : sql;
}

function warningsInto(problems: Problems | undefined, subject: string, text: SqlText): DatabricksSql['warn'] {
  return (message, offset) => problems?.warn(locationAt(text, offset), `${subject}: ${message}`);
}

export function warnOfEstimates(subject: string, text: SqlText, problems: Problems): void {
  // Most queries have no estimates, and are spared another parse.
  if (!/approx/i.test(text.sql)) return;
  for (const { offset, message } of estimatesIn(queryOf(text), dialectOf(text)))
    problems.warn(locationAt(text, offset), `${subject}: ${message}`);
}

const SAME_AS_UTC = /^(Etc\/)?(UTC|GMT|Z|\+00:00)$/i;

/** Reads the Spark settings that change what SQL means. */
export function databricksMode(configuration: ReadonlyMap<string, string>): NonNullable<SqlText['databricks']> {
  const setting = (key: string): string | undefined => configuration.get(key)?.replace(/^['"]|['"]$/g, '');
  const zone = setting('spark.sql.session.timeZone') ?? 'UTC';
  if (!SAME_AS_UTC.test(zone))
    throw new UserError(`spark.sql.session.timeZone is ${zone}, and only UTC is supported; use from_utc_timestamp`);
  for (const key of ['spark.sql.legacy.timeParserPolicy', 'spark.sql.caseSensitive']) {
    if (/^(legacy|true)$/i.test(setting(key) ?? ''))
      throw new UserError(`${key} = ${setting(key)} is not supported; remove it`);
  }
  return { ansi: (setting('spark.sql.ansi.enabled') ?? setting('ansi_mode'))?.toLowerCase() !== 'false' };
}

/** Marks all the SQL of these declarations as Databricks SQL. */
export function markAsDatabricks(
  { flows, datasets }: Pick<Declarations, 'flows' | 'datasets'>,
  databricks: SqlText['databricks'],
): void {
  for (const flow of flows) {
    flow.query = { ...flow.query, databricks };
    if (flow.replaceWhere) flow.replaceWhere = { ...flow.replaceWhere, databricks };
  }
  for (const rule of datasets.flatMap(({ expectations }) => expectations))
    rule.condition = { ...rule.condition, databricks };
}

/** Reports every function that has no translation, even where the columns are unknown or an input is broken. */
export function reportUnknownFunctions({ flows, datasets, problems, broken, functions }: Declarations): void {
  // A call of the user's own function is left only in a dataset whose mistake in that call has been reported.
  const own = functions.map(({ name }) => name.at(-1)!);
  const report = (owner: string, text: SqlText, parse: (text: SqlText) => Query | Expression): void => {
    if (!text.databricks) return;
    for (const error of problems.attempt(owner, text, () =>
      unknownFunctions(parse(text), broken.has(owner) ? own : []),
    ) ?? []) {
      problems.error(locationAt(text, error.offset), `${owner}: ${error.message}`);
      broken.add(owner);
    }
  };
  for (const { target, query, cdc } of flows) {
    report(target, query, queryOf);
    for (const sql of [cdc?.deleteWhen, cdc?.truncateWhen, ...(cdc?.sequenceBy ?? [])])
      if (sql) report(target, { ...query, sql }, expressionOf);
  }
  for (const { name, expectations, computed = [] } of datasets) {
    for (const { condition } of expectations) report(name, condition, expressionOf);
    for (const { sql, location } of computed) report(name, { sql, location, databricks: { ansi: true } }, expressionOf);
  }
}

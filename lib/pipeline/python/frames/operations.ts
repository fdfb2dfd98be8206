import { UserError } from '../../../common/errors.js';
import { DURATION_HINT, secondsIn } from '../../../sql/durations.js';
import { labelOf, type ColumnWriter } from './columns.js';
import { idOf, type Column, type Input, type Join, type Literal, type Operations } from './plan.js';
import { literalLabel, literalSql, nameSql, pathSql, textSql } from './spelling.js';
import { messageTypeSql } from './types.js';

export interface Writing {
  columns: ColumnWriter;
  /** Lays out a list, with each entry at the place of its column. */
  list(columns: Column[], write: (column: Column) => string): string;
  /** Returns another DataFrame as a query in brackets. */
  query(planId: string): string;
}

const JOINS: Record<string, string> = {
  JOIN_TYPE_INNER: 'JOIN',
  JOIN_TYPE_CROSS: 'JOIN',
  JOIN_TYPE_FULL_OUTER: 'FULL JOIN',
  JOIN_TYPE_LEFT_OUTER: 'LEFT JOIN',
  JOIN_TYPE_RIGHT_OUTER: 'RIGHT JOIN',
  JOIN_TYPE_LEFT_ANTI: 'ANTI JOIN',
  JOIN_TYPE_LEFT_SEMI: 'SEMI JOIN',
};

function items(columns: Column[], writing: Writing): string {
  return writing.list(columns, (column) => writing.columns.item(column));
}

function joining({ right, joinType, joinCondition, usingColumns }: Join, writing: Writing, lateral = ''): string {
  const condition = usingColumns
    ? ` USING (${usingColumns.map(nameSql).join(', ')})`
    : joinCondition && ` ON ${writing.columns.sql(joinCondition)}`;
  return `${JOINS[joinType]} ${lateral}${writing.query(idOf(right))}${condition ?? ''}`;
}

function among(names: string[] | undefined): string {
  return names ? ` IN (${names.map(pathSql).join(', ')})` : '';
}

function aggregating(aggregate: Operations['aggregate'], writing: Writing): string {
  const { groupType, groupingExpressions = [], aggregateExpressions = [], pivot, groupingSets } = aggregate;
  const { columns } = writing;
  if (pivot && !pivot.values)
    throw new UserError("pivot() without its values would have to read rows; list them, as in pivot('c', ['a', 'b'])");
  // A bare number would be taken for a column's position.
  const asKey = (key: Column): string =>
    columns.item(key).replace(/^-?\d[\w.+-]*(?= AS )/, (number) => `coalesce(${number})`);
  const keys = groupingExpressions.length > 0 ? writing.list(groupingExpressions, asKey) : ' ()';
  const form = /ROLLUP|CUBE/.exec(groupType)?.[0];
  const sets = groupingSets?.map(
    ({ groupingSet = [] }) => `(${groupingSet.map((key) => columns.sql(key)).join(', ')})`,
  );
  const cell = (value: Literal): string => `${literalSql(value)} AS ${nameSql(literalLabel(value) || '_')}`;
  return [
    `AGGREGATE${items(aggregateExpressions, writing)} GROUP BY${form ? ` ${form} (${keys})` : keys}`,
    sets && `GROUPING SETS (${sets.join(', ')})`,
    pivot && `PIVOT ${columns.sql(pivot.col)} IN (${pivot.values!.map(cell).join(', ')})`,
  ]
    .filter(Boolean)
    .join(' ');
}

const withoutEffect = (): undefined => undefined;

/** Writes each method of a DataFrame as an operator of a pipe, or as nothing if it changes no row. */
export const OPERATIONS: {
  [Kind in keyof Operations]: (content: Operations[Kind], writing: Writing) => string | undefined;
} = {
  project({ expressions }, writing) {
    if (!expressions) throw new UserError('select() has no column; give at least one');
    return `SELECT${items(expressions, writing)}`;
  },
  withColumns: ({ aliases }, writing) =>
    aliases &&
    `WITH COLUMNS${items(
      aliases.map((alias) => ({ alias, common: alias.expr.common })),
      writing,
    )}`,
  withColumnsRenamed({ renames = [] }) {
    const pairs = renames.map(({ colName = '', newColName = '' }) => `${nameSql(colName)} AS ${nameSql(newColName)}`);
    return pairs.length > 0 ? `RENAME ${pairs.join(', ')}` : undefined;
  },
  toDf: ({ columnNames }) => columnNames && `NAME COLUMNS ${columnNames.map(nameSql).join(', ')}`,
  toSchema({ schema }) {
    const fields = schema.struct!.fields!.map(({ name = '', dataType }) => [nameSql(name), messageTypeSql(dataType)]);
    if (fields.some(([, type]) => type!.includes('STRUCT<')))
      throw new UserError('to() with a struct is not supported; select its fields with struct()');
    return `SELECT ${fields.map(([name, type]) => `CAST(${name} AS ${type})`).join(', ')}`;
  },
  drop({ columns = [], columnNames = [] }, writing) {
    const all = [...columnNames.filter(Boolean).map(nameSql), ...columns.map((column) => writing.columns.sql(column))];
    return all.length > 0 ? `DROP IF EXISTS ${all.join(', ')}` : undefined;
  },
  filter: ({ condition }, { columns }) => `WHERE ${columns.sql(condition)}`,
  join: joining,
  lateralJoin: (join, writing) => joining(join, writing, 'LATERAL '),
  setOp({ rightInput, setOpType, isAll, byName, allowMissingColumns }, writing) {
    const matching = byName ? ` BY NAME${allowMissingColumns ? ' OR NULL' : ''}` : '';
    return `${setOpType.split('_').at(-1)} ${isAll ? 'ALL' : 'DISTINCT'}${matching} ${writing.query(idOf(rightInput))}`;
  },
  aggregate: aggregating,
  unpivot({ ids = [], values: { values = [] }, variableColumnName, valueColumnName }, { columns }) {
    const pairs = values.map((value) => `${textSql(labelOf(value))}, ${columns.sql(value)}`);
    const stack = `stack(${[pairs.length, ...pairs].join(', ')}) AS (${nameSql(variableColumnName)}, ${nameSql(valueColumnName)})`;
    return `SELECT ${[...ids.map((id) => columns.item(id)), stack].join(', ')}`;
  },
  sort: ({ order }, { columns }) => `ORDER BY ${order.map((key) => columns.sortKey(key)).join(', ')}`,
  limit: ({ limit = 0 }) => `LIMIT ${limit}`,
  offset: ({ offset = 0 }) => `OFFSET ${offset}`,
  deduplicate({ columnNames, allColumnsAsKeys, withinWatermark }) {
    if (!columnNames && !allColumnsAsKeys) throw new UserError('the list of columns is empty; name some, or give none');
    const keys = columnNames ? ` ON (${columnNames.map(nameSql).join(', ')})` : '';
    return `DISTINCT${keys}${withinWatermark ? ' WITHIN WATERMARK' : ''}`;
  },
  withWatermark({ eventTime, delayThreshold }) {
    const seconds = secondsIn(delayThreshold);
    if (seconds === undefined) throw new UserError(`a watermark's delay is ${DURATION_HINT}`);
    return `WATERMARK ${pathSql(eventTime)} DELAY OF INTERVAL ${seconds} SECONDS`;
  },
  subqueryAlias: ({ alias }) => `AS ${nameSql(alias)}`,
  fillNa({ cols, values }) {
    if (values.length === 1) return `FILL NULLS WITH ${literalSql(values[0]!)}${among(cols)}`;
    return `FILL NULLS SET ${[...new Set(values.map((value, index) => `${pathSql(cols![index]!)} = ${literalSql(value)}`))].join(', ')}`;
  },
  dropNa: ({ cols, minNonNulls }) => `REQUIRE VALUES ${minNonNulls ?? 'ALL'}${among(cols)}`,
  replace: ({ cols, replacements }) =>
    replacements &&
    `REPLACE VALUES ${replacements.map(({ oldValue, newValue }) => `${literalSql(oldValue)} WITH ${literalSql(newValue)}`).join(', ')}${among(cols)}`,
  hint: withoutEffect,
  repartition: withoutEffect,
  repartitionByExpression: withoutEffect,
  collectMetrics: withoutEffect,
};

export function inputOf(content: unknown): Input {
  const { input, left, leftInput } = content as Partial<Record<string, Input>>;
  return (input ?? left ?? leftInput)!;
}

const WAYS_OUT: Record<string, [method: string, advice: string]> = {
  sample: ['sample() or randomSplit()', 'filter by a hash of the key, which gives the same rows each time'],
  sampleBy: ['sampleBy()', 'filter by a hash of the key, which gives the same rows each time'],
  describe: ['describe()', 'use agg()'],
  summary: ['summary()', 'use agg()'],
  crosstab: ['crosstab()', 'use pivot() with a list of values'],
  transpose: ['transpose()', 'use unpivot(), and pivot() with a list of values'],
  catalog: ['spark.catalog', 'put the names in the configuration'],
  commonInlineUserDefinedTableFunction: ['a Python UDTF', 'use explode() and pyspark.sql.functions'],
};

export function refuseOperation(kind: string): never {
  const [method, advice] = WAYS_OUT[kind] ?? [`${kind}()`, 'write it with other methods, or in SQL'];
  throw new UserError(`${method} is not supported; ${advice}`);
}

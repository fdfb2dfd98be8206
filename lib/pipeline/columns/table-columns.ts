import { UserError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import { traitsOf } from '../../sources/registry/definition.js';
import { partitionName } from '../../sql/layout.js';
import { BATCH_COLUMN, MOST_COLUMNS, storedColumn } from '../../sql/storage.js';
import { isNested, shownType, typeName, type Column, type Field, type SqlType } from '../../sql/types.js';
import {
  castsExactly,
  conflictIn,
  exactlyWider,
  keptScalar,
  merged,
  widerScalar,
  type ScalarRule,
} from '../../sql/widening.js';
import { flowsInto, upstreamNames, type Dataset, type Graph } from '../graph.js';
import { PROPERTIES } from '../settings/properties.js';

/** Returns the columns in which a dataset keeps the rows of one query. */
export function outputColumns(dataset: Dataset, queryColumns: Field[]): Column[] {
  const declared = dataset.columns?.map(storedColumn);
  // A declared type also settles a column that could not be stored as it comes, such as a bare NULL.
  const produced = queryColumns.map(({ name, type }) =>
    storedColumn({ name, type: declared?.find((column) => column.name === name.toLowerCase())?.type ?? type }),
  );
  for (const columns of [produced, declared ?? []]) checkNames(columns);
  const undeclared = declared && produced.find(({ name }) => !declared.some((column) => column.name === name));
  if (undeclared) {
    throw new UserError(
      `the query gives a column "${undeclared.name}" that the declared columns lack${suggest(
        undeclared.name,
        declared.map(({ name }) => name),
      )}`,
    );
  }
  const changed = declared && queryColumns.findIndex(({ type }, index) => !castsExactly(type, produced[index]!.type));
  if (changed !== undefined && changed >= 0) {
    const { name, type } = produced[changed]!;
    throw new UserError(
      `column "${name}" is declared ${typeName(type)} but the query gives ${typeName(queryColumns[changed]!.type)}, whose values might change; write a CAST in the query`,
    );
  }
  const columns = declared ?? produced;
  checkPartitions(dataset, columns);
  return withComments(dataset, columns);
}

export function withComments({ columnComments }: Dataset, columns: Field[]): Column[] {
  return columns.map((column) =>
    Object.hasOwn(columnComments, column.name) ? { ...column, comment: columnComments[column.name] } : column,
  );
}

/** Returns the columns by which rows are sorted when written. Nested columns have no order that files could use. */
export function sortColumns({ clusterBy, properties }: Dataset, columns: Field[]): string[] {
  const wanted = clusterBy ?? properties[PROPERTIES.zOrder]?.split(',').map((name) => name.trim().toLowerCase()) ?? [];
  return wanted.filter((name) => columns.some((column) => column.name === name && !isNested(column.type)));
}

function checkNames(columns: Field[]): void {
  // There is room for the few columns that a query adds to the widest source.
  if (columns.length > MOST_COLUMNS + 50)
    throw new UserError(
      `it has ${columns.length} columns, and a table takes about ${MOST_COLUMNS}; group some in a struct`,
    );
  columns.forEach(({ name }, index) => {
    if (name === BATCH_COLUMN)
      throw new UserError(`${BATCH_COLUMN} is the name of Lakeline's own column; rename it with AS`);
    if (columns.findIndex((column) => column.name === name) < index)
      throw new UserError(`two columns are named "${name}"; rename or remove one`);
  });
}

function checkPartitions({ partitionBy }: Dataset, columns: Field[]): void {
  for (const { column, transform } of partitionBy) {
    const type = columns.find(({ name }) => name === column)?.type;
    if (!type)
      throw new UserError(
        `there is no column "${column}" to partition by${suggest(
          column,
          columns.map(({ name }) => name),
        )}`,
      );
    const fits = transform
      ? type.kind === 'timestamp' || (type.kind === 'date' && transform !== 'hour')
      : !isNested(type);
    if (!fits)
      throw new UserError(
        `cannot partition by ${partitionName({ column, transform })}, because ${column} is ${typeName(type)}`,
      );
  }
}

/** Returns the rule by which a table's scalar types widen, if it or anything upstream is set to widen them. */
function wideningRule(graph: Graph, table: string): ScalarRule | undefined {
  const upstream = upstreamNames(graph, [table]);
  const inputs = graph.flows.flatMap(({ target, inputs }) => (upstream.has(target) ? inputs : []));
  if (inputs.some((input) => input.kind !== 'dataset' && traitsOf(input).widensTypes)) return widerScalar;
  const isSet = ({ name, properties }: Dataset): boolean =>
    upstream.has(name) && properties[PROPERTIES.typeWidening]?.toLowerCase() === 'true';
  return (graph.settings.widensTypes ?? graph.datasets.some(isSet)) ? exactlyWider : undefined;
}

/** Returns a streaming table's columns once it also takes `incoming`. Old columns stay, and structs gain new fields. */
export function widenedColumns(graph: Graph, table: string, existing: Column[], incoming: Column[]): Column[] {
  const shared = flowsInto(graph, table).length > 1;
  const rule = (stored: SqlType, given: SqlType): SqlType | undefined =>
    keptScalar(stored, given) ??
    (wideningRule(graph, table) ?? ((a, b) => (shared ? keptScalar(b, a) : undefined)))(stored, given);
  const kept = existing.map((column) => {
    const given = incoming.find(({ name }) => name === column.name)?.type;
    const type = given ? merged(column.type, given, rule) : column.type;
    if (type) return { ...column, type };
    const widening = merged(column.type, given!, exactlyWider) ? 'set pipelines.enableTypeWidening to true, ' : '';
    const fix = shared
      ? 'cast it, so that all flows agree'
      : `cast it, ${widening}or rebuild the table with --full-refresh ${table}`;
    const [path, stored, other] = conflictIn(column.name, column.type, given!, rule);
    throw new UserError(
      `column "${path}" is ${shownType(stored)} in the table but ${shownType(other)} in the query; ${fix}`,
    );
  });
  return [...kept, ...incoming.filter(({ name }) => !existing.some((column) => column.name === name))];
}

/** Athena's MERGE is reported to fail past about 321 columns. */
export const MOST_MERGED_COLUMNS = 300;

export function checkMergeable(columns: Field[]): void {
  if (columns.length <= MOST_MERGED_COLUMNS) return;
  throw new UserError(
    `it has ${columns.length} columns, and Athena can change rows only in tables of up to ${MOST_MERGED_COLUMNS}; group some in a struct`,
  );
}

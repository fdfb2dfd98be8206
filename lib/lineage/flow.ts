import { carried, chosen, OPERATION, periodNames, sequencePart, type Changes } from '../pipeline/cdc/changes.js';
import { FAILED_RULES, flowColumns, QUARANTINED_AT } from '../pipeline/columns/flow-columns.js';
import { athenaCondition, athenaFlow } from '../pipeline/dialects.js';
import { isTable, type Dataset, type Flow } from '../pipeline/graph.js';
import { expressionFromText } from '../sql/parse/expression.js';
import { queryFromText } from '../sql/parse/query.js';
import { UNKNOWN, VARCHAR, type Field } from '../sql/types.js';
import { computedFrom, CONSTANT, deciding, type Origin, type Use } from './sql/origin.js';
import { traceCondition, traceOver } from './sql/query.js';
import type { Traced, TracedColumn } from './sql/scope.js';

/** Holds a flow's traced query, and the columns that the query gives to the dataset and to its expectations. */
export interface FlowQuery extends Traced {
  flow: Flow;
  table: Field[];
  evaluated: Field[];
}

/** Throws a `UserError` if the query cannot be traced, as `traceWrite` does. */
export function traceFlowQuery(flow: Flow, dataset: Dataset, inputs: TracedColumn[][]): FlowQuery {
  const athena = athenaFlow(flow, dataset, inputs);
  const query = traceOver(
    queryFromText(athena.flow.query.sql),
    athena.reads.map((index) => inputs[index]!),
  );
  const columns = query.columns.map((column, index) => ({
    ...column,
    name: column.name || `_col${index}`,
    type: athena.columns?.[index]?.type ?? column.type,
  }));
  return { flow, columns, rows: query.rows, ...storedColumns(dataset, flow, columns) };
}

/**
 * Traces what a flow writes to its dataset and the quarantine. Expectations see `allEvaluated`, the columns of all the
 * dataset's flows.
 */
export function traceWrite(
  query: FlowQuery,
  dataset: Dataset,
  allEvaluated: Field[],
): { target: Traced; quarantine: Traced } {
  const { flow, table } = query;
  const originOf = (name: string): Origin => query.columns.find((column) => column.name === name)?.origin ?? CONSTANT;
  const traced = (columns: Field[]): TracedColumn[] =>
    columns.map(({ name, type }) => ({ name, type, origin: originOf(name) }));

  const evaluated = traced(allEvaluated);
  const results = dataset.expectations.map((rule) =>
    traceCondition(expressionFromText(athenaCondition(rule, dataset.name, evaluated)), dataset.name, evaluated),
  );
  const dropping = results.filter((_, index) => dataset.expectations[index]!.action === 'drop');
  const rows = [...query.rows, ...deciding(dropping, 'expectation')];
  const kept = [...rows, ...deciding((dataset.dropDuplicates ?? []).map(originOf), 'duplicates')];
  const rejected = [
    ...evaluated,
    { ...FAILED_RULES, origin: computedFrom(results) },
    { ...QUARANTINED_AT, origin: CONSTANT },
  ];
  return {
    target: flow.changes
      ? applied(flow.changes, table, query.evaluated, originOf, kept)
      : { columns: isTable(dataset) ? traced(table) : query.columns, rows: kept },
    quarantine: { columns: rejected, rows },
  };
}

function storedColumns(dataset: Dataset, flow: Flow, given: Field[]): Pick<FlowQuery, 'table' | 'evaluated'> {
  if (!isTable(dataset)) return { table: given, evaluated: given };
  // Where only Athena knows a column's type, the declared type stands in for it, or else text does.
  const untyped = given.filter(({ type }) => type.kind === 'unknown').map(({ name }) => name);
  const declared = (name: string): Field | undefined => dataset.columns?.find((column) => column.name === name);
  const { table, changes } = flowColumns(
    dataset,
    flow,
    given.map(({ name, type }) => ({ name, type: untyped.includes(name) ? (declared(name)?.type ?? VARCHAR) : type })),
  );
  const unknownAgain = ({ name, type }: Field): Field => ({
    name,
    type: untyped.includes(name) && !declared(name) ? UNKNOWN : type,
  });
  return { table: table.map(unknownAgain), evaluated: (changes?.source ?? table).map(unknownAgain) };
}

function applied(
  changes: Changes,
  table: Field[],
  source: Field[],
  originOf: (column: string) => Origin,
  rows: Use[],
): Traced {
  const { keys, scdType, tracked } = changes;
  const values = carried(source, changes).map(({ name }) => name);
  const sequence = changes.sequence.map((_, index) => originOf(sequencePart(index)));
  const period = sequence.length === 1 ? sequence[0]! : computedFrom(sequence);
  const versioned = scdType === 2 ? chosen(carried(source, changes), tracked).map(({ name }) => name) : [];
  const isPeriod = (name: string): boolean => periodNames({ scdType }).includes(name);
  return {
    columns: table.map(({ name, type }) => ({
      name,
      type,
      origin: isPeriod(name) ? period : values.includes(name) ? originOf(name) : CONSTANT,
    })),
    rows: [
      ...rows,
      ...deciding(keys.map(originOf), 'key'),
      ...deciding(sequence, 'sequence'),
      ...deciding([originOf(OPERATION)], 'delete'),
      ...deciding(versioned.filter((name) => !keys.includes(name)).map(originOf), 'history'),
    ],
  };
}

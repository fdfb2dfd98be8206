import { messageOf, SqlError, UserError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import type { Name } from '../../sql/ast.js';
import { missingFunctions } from '../../sql/duckdb/call.js';
import { checkCondition, describeQuery, type Catalog, type CatalogTable } from '../../sql/duckdb/translate.js';
import { expressionFromText } from '../../sql/parse/expression.js';
import { queryFromText } from '../../sql/parse/query.js';
import { BATCH_FIELD } from '../../sql/storage.js';
import { typeName, type Field } from '../../sql/types.js';
import { resolveReads } from '../../sql/walk.js';
import { retentionColumn } from '../columns/column-paths.js';
import {
  CHANGE_FEED_COLUMNS,
  columnsNamed,
  duplicateRule,
  FAILED_RULES,
  flowColumns,
  QUARANTINED_AT,
} from '../columns/flow-columns.js';
import { widenedColumns } from '../columns/table-columns.js';
import { athenaCondition, athenaFlow, warnOfEstimates, type AthenaFlow } from '../dialects.js';
import {
  datasetNamed,
  flowsInto,
  isTable,
  type Dataset,
  type DatasetRead,
  type Flow,
  type Graph,
  type Input,
  type SqlText,
} from '../graph.js';
import type { Problems } from '../problems.js';
import { analyzeStreams } from '../resolve/streams.js';
import { warnOfMicroseconds } from './published-views.js';
import { checkSavedQueries } from './saved-queries.js';

type Columns = CatalogTable['columns'];

/** Supplies the columns that the check cannot tell from the definition. */
export interface KnownColumns {
  /** Returns undefined when there is nothing to infer the columns from. */
  ofSource(flow: Flow, inputIndex: number): Promise<Columns | undefined>;
  /** Returns the columns that a table has now, which a streaming table keeps. */
  ofStoredTable(name: string): Field[];
  ofEventLog: Field[];
}

/** A dataset's readers see `columns`, and its rules see `evaluated`. */
interface Resolved {
  columns: Field[];
  evaluated: Field[];
}

/** A checked flow is in Athena SQL, and its columns are known. */
export interface CheckedFlow {
  flow: Flow;
  inputs: Columns[];
  /** These are the inputs' columns in the order of the user's query. */
  given: Columns[];
  rules: { name: string; action: string; sql: string }[];
  /** `dataset` holds the target's columns, once all the flows into the target are known. */
  dataset?: Resolved;
}

/** Resolves every column and type in the pipeline, as Athena would, without reading a row. */
export async function checkTypes(graph: Graph, known: KnownColumns, problems: Problems): Promise<CheckedFlow[]> {
  const checked: CheckedFlow[] = [];
  const resolved = new Map<string, Resolved>();
  const datasetColumns = (input: DatasetRead): Columns | undefined => {
    const found = resolved.get(input.name);
    if (!found || !isTable(datasetNamed(graph, input.name))) return found?.columns;
    if (input.part === 'changes') return [...found.columns, ...CHANGE_FEED_COLUMNS];
    return [
      ...(input.part ? [...found.evaluated, FAILED_RULES, QUARANTINED_AT] : found.columns),
      { ...BATCH_FIELD, hidden: true },
    ];
  };
  const columnsOf = async (flow: Flow, input: Input, index: number): Promise<Columns | undefined> =>
    input.kind === 'dataset' ? datasetColumns(input) : known.ofSource(flow, index);

  for (const dataset of graph.datasets) {
    const outputs: (Resolved | undefined)[] = [];
    for (const flow of flowsInto(graph, dataset.name)) {
      const inputs = await Promise.all(flow.inputs.map((input, index) => columnsOf(flow, input, index)));
      warnOfEstimates(flow.name, flow.query, problems);
      const checkable = inputs.every((columns) => columns !== undefined);
      const athena =
        checkable || !flow.query.databricks
          ? problems.attempt(flow.name, flow.query, () => athenaFlow(flow, dataset, inputs as Columns[], problems))
          : undefined;
      if (athena) reportMissingFunctions(athena.flow, problems);
      if (!athena || !checkable) {
        outputs.push(undefined);
        continue;
      }
      const read = athena.reads.map((index) => inputs[index]!);
      checked.push({ flow: athena.flow, inputs: read, given: inputs, rules: [] });
      outputs.push(problems.attempt(flow.name, athena.flow.query, () => resolveFlow(athena, dataset, read, problems)));
      // The operators of a pipe are whole SELECTs only once they are translated.
      if (flow.query.sql.includes('|>'))
        problems.attempt(flow.name, athena.flow.query, () => analyzeStreams(athena.flow, graph));
    }
    if (!outputs.every((output) => output !== undefined)) continue;
    const whole = problems.attempt(dataset.name, dataset.location, () =>
      resolveDataset(dataset, graph, outputs, known, problems),
    );
    if (!whole) continue;
    const rules = checkExpectations(dataset, whole.evaluated, problems);
    checkRange(dataset, flowsInto(graph, dataset.name)[0]!, whole.columns, problems);
    for (const each of checked) if (each.flow.target === dataset.name) Object.assign(each, { rules, dataset: whole });
    if (dataset.kind === 'view') {
      const flows = checked.map(({ flow }) => flow);
      warnOfMicroseconds(flows.at(-1)!, whole.columns, graph, flows, problems);
    }
    resolved.set(dataset.name, whole);
  }
  checkSavedQueries(graph, datasetColumns, known.ofEventLog, problems);
  return checked;
}

function reportMissingFunctions({ name, query }: Flow, problems: Problems): void {
  for (const error of missingFunctions(queryFromText(query.sql))) problems.note(name, query, error);
}

function resolveFlow(
  { flow, columns: translated }: AthenaFlow,
  dataset: Dataset,
  inputs: Columns[],
  problems: Problems,
): Resolved {
  const query = queryFromText(flow.query.sql);
  const { reads } = resolveReads(query);
  reads.forEach(({ watermark }, index) => watermark && checkWatermark(watermark.column, inputs[index]!));
  const describe = (): Field[] =>
    describeQuery(query, (read) => ({ sql: 'input', columns: inputs[reads.indexOf(read)]! }));
  // A translated query knows its columns, so its readers are checked even if the local engine cannot run it.
  const given = translated ? (problems.attempt(flow.name, flow.query, describe) ?? translated) : describe();
  const isStored = isTable(dataset) || dataset.expectations.length > 0;
  const stored = isStored || dataset.kind === 'view' ? flowColumns(dataset, flow, given) : undefined;
  const columns = isStored ? stored!.table : given.map(({ name, type }) => ({ name: name.toLowerCase(), type }));
  return { columns, evaluated: stored?.changes?.source ?? columns };
}

function checkWatermark({ value, start }: Name, columns: Field[]): void {
  const type = columns.find(({ name }) => name === value)?.type;
  if (!type)
    throw new SqlError(
      `there is no column "${value}" for the watermark${suggest(
        value,
        columns.map(({ name }) => name),
      )}`,
      start,
    );
  if (type.kind !== 'timestamp')
    throw new SqlError(
      `a watermark needs a timestamp, but "${value}" is ${typeName(type)}; cast it in a view first`,
      start,
    );
}

function resolveDataset(
  dataset: Dataset,
  graph: Graph,
  outputs: Resolved[],
  known: KnownColumns,
  problems: Problems,
): Resolved {
  const united = (lists: Field[][]): Field[] =>
    lists.reduce((all, more) => [...all, ...more.filter(({ name }) => !all.some((column) => column.name === name))]);
  const declared = outputs
    .map(({ columns }) => columns)
    .reduce((all, columns) => widenedColumns(graph, dataset.name, all, columns));
  const stored = dataset.kind === 'streaming_table' ? known.ofStoredTable(dataset.name) : [];
  let columns = united([declared, stored]);
  try {
    // The period of a history has its own check.
    if (!flowsInto(graph, dataset.name)[0]!.changes) columns = widenedColumns(graph, dataset.name, stored, declared);
  } catch (error) {
    problems.warn(dataset.location, `${dataset.name}: ${messageOf(error)}`);
  }
  columnsNamed(columns, Object.keys(dataset.columnComments), 'to comment on');
  columnsNamed(columns, dataset.clusterBy ?? [], 'to cluster by');
  if (dataset.retention) retentionColumn(dataset.retention, columns);
  const flows = flowsInto(graph, dataset.name);
  for (const flow of flows) duplicateRule(dataset, flow, graph, columns);
  return { columns, evaluated: flows[0]!.changes ? united(outputs.map(({ evaluated }) => evaluated)) : columns };
}

const noTables: Catalog = () => {
  throw new UserError('a rule cannot read a table');
};

function checkExpectations(
  { name, expectations }: Dataset,
  columns: Field[],
  problems: Problems,
): CheckedFlow['rules'] {
  return expectations.flatMap((rule) => {
    const sql = checkedCondition(`${name}: expectation ${rule.name}`, rule.condition, name, columns, problems);
    return sql === undefined ? [] : [{ name: rule.name, action: rule.action, sql }];
  });
}

function checkRange({ name }: Dataset, { replaceWhere }: Flow, columns: Field[], problems: Problems): void {
  if (replaceWhere) checkedCondition(`${name}: REPLACE WHERE`, replaceWhere, name, columns, problems);
}

/** Returns a condition on a table's rows in Athena SQL, unless it cannot be translated. */
function checkedCondition(
  subject: string,
  condition: SqlText,
  table: string,
  columns: Field[],
  problems: Problems,
): string | undefined {
  const row = columns.map((column) => ({ ...column, relation: table }));
  const sql = problems.attempt(subject, condition, () => athenaCondition({ condition }, table, columns, problems));
  if (sql !== undefined)
    problems.attempt(subject, { ...condition, sql }, () => checkCondition(expressionFromText(sql), row, noTables));
  return sql;
}

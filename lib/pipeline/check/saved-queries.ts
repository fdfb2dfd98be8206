import { SqlError, UserError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import { isNumeric } from '../../sql/coercion.js';
import { describeQuery, type CatalogTable } from '../../sql/duckdb/translate.js';
import { queryFromText } from '../../sql/parse/query.js';
import { withTimeWindows } from '../../sql/time-windows.js';
import { typeName, type Field } from '../../sql/types.js';
import { resolveReads, type Read } from '../../sql/walk.js';
import { warnOfEstimates } from '../dialects.js';
import type { DatasetRead, Graph, SavedQuery } from '../graph.js';
import type { Problems } from '../problems.js';
import { datasetReadOf, readsDataset } from '../resolve/inputs.js';

type Columns = CatalogTable['columns'];

const EVENT_LOG = 'event_log';

/** Resolves each saved query as `lakeline query` would after an update, but skips any that reads unknown columns. */
export function checkSavedQueries(
  graph: Graph,
  datasetColumns: (read: DatasetRead) => Columns | undefined,
  eventLog: Field[],
  problems: Problems,
): void {
  const published = graph.datasets.filter(({ kind }) => kind !== 'temporary_view');
  const columnsOf = (read: Read): Columns | undefined => {
    if (!readsDataset(read) || read.stream)
      throw new SqlError('a saved query reads stored tables by name, not files or streams', read.start);
    const input = datasetReadOf(read);
    if (input.name === EVENT_LOG) return eventLog;
    const owner = published.find(({ name, quarantine }) => [name, quarantine].includes(input.name));
    if (owner && input.part === 'changes' && !owner.changeFeed)
      throw new SqlError(`${input.name} has no change feed; turn it on with changeFeed: true`, read.start);
    if (owner)
      return datasetColumns(owner.name === input.name ? input : { ...input, name: owner.name, part: 'quarantine' });
    // Only Athena knows another database's table, or one of Iceberg's metadata tables.
    if (/[.$]/.test(input.name)) return undefined;
    // A dataset with a mistake is missing from the graph, and what reads it is not to blame.
    if (graph.leftOut?.includes(input.name)) return undefined;
    const names = published.map(({ name }) => name);
    throw new SqlError(`there is no table or published view "${input.name}"${suggest(input.name, names)}`, read.start);
  };

  for (const { name, query: text, chart } of graph.savedQueries) {
    problems.attempt(name, text, () => {
      warnOfEstimates(name, text, problems);
      const query = queryFromText(withTimeWindows(text.sql));
      const { reads } = resolveReads(query);
      const inputs = reads.map(columnsOf);
      if (inputs.includes(undefined)) return;
      checkChart(
        chart,
        describeQuery(query, (read) => ({ sql: 'input', columns: inputs[reads.indexOf(read)]! })),
      );
    });
  }
}

function checkChart(chart: SavedQuery['chart'], [, ...series]: Field[]): void {
  if (chart === 'table') return;
  const wrong = series.find(({ type }) => !isNumeric(type));
  if (wrong || series.length === 0) {
    const fault = wrong ? `"${wrong.name}" is ${typeName(wrong.type)}` : 'the query has one column';
    throw new UserError(`a ${chart} chart takes a column of labels and then columns of numbers, but ${fault}`);
  }
}

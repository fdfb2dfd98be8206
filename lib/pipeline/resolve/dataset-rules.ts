import { SqlError, UserError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import { isAggregate, isVolatile, isWindowCall, readsClock } from '../../sql/analysis.js';
import { descendants } from '../../sql/walk.js';
import { historyRules } from '../cdc/changes.js';
import type { DatasetDeclaration, FlowDeclaration } from '../declarations.js';
import { expressionOf } from '../dialects.js';
import { isTable, kindName, type Expectation, type Flow, type Graph, type SqlText } from '../graph.js';
import type { Problems } from '../problems.js';
import type { Names } from './resolve-flow.js';
import { analyzeStreams } from './streams.js';

// Glue allows 255 characters; the rest is room for the suffixes of helper tables.
const NAME = /^[a-z0-9_]{1,200}$/;

export function checkName(name: string): true {
  if (!NAME.test(name)) throw new UserError('a name has up to 200 characters: letters a to z, digits and underscores');
  if (name === 'event_log') throw new UserError("this is the name of the pipeline's event log; choose another");
  return true;
}

export function checkFlowTarget(
  flow: FlowDeclaration,
  datasets: Map<string, DatasetDeclaration>,
  known: Set<string>,
): true {
  if (!known.has(flow.target)) {
    throw new UserError(
      `its target "${flow.target}" is not declared; declare it as a streaming table${suggest(flow.target, known)}`,
    );
  }
  const target = datasets.get(flow.target);
  if (target && target.kind !== 'streaming_table' && target.location !== flow.location) {
    throw new UserError(
      `its target "${flow.target}" is a ${kindName(target.kind)}; only a streaming table takes flows`,
    );
  }
  return true;
}

/** Checks what can be told from a dataset's own declaration. */
export function checkDataset(dataset: DatasetDeclaration, flows: Flow[], problems: Problems): boolean {
  const { name, location, expectations } = dataset;
  const results = [
    problems.attempt(name, location, () => checkName(name) && checkOptions(dataset, flows)),
    ...flows.map(
      ({ replaceWhere }) => !replaceWhere || problems.attempt(name, replaceWhere, () => checkPredicate(replaceWhere)),
    ),
    ...expectations.map((expectation) =>
      problems.attempt(`${name}: expectation ${expectation.name}`, expectation.condition, () =>
        checkExpectation(expectation, expectations),
      ),
    ),
  ];
  return results.every(Boolean);
}

function checkOptions(dataset: DatasetDeclaration, flows: Flow[]): true {
  if (flows.length === 0) throw new UserError('nothing feeds this streaming table; give it a query or a flow');
  if (dataset.refreshPolicy && dataset.kind !== 'materialized_view')
    throw new UserError('only a materialized view has a refresh policy; remove it');
  if (dataset.retention && dataset.kind !== 'streaming_table')
    throw new UserError('only the rows of a streaming table expire; put a WHERE on the time in its query');
  if (!isTable(dataset) && (dataset.columns || dataset.partitionBy.length > 0)) {
    throw new UserError('a view stores nothing, so it has no column types or partitions; use CAST in its query');
  }
  if (!isTable(dataset) && (dataset.changeFeed || (dataset.quarantine ?? dataset.dropDuplicates) !== undefined)) {
    throw new UserError(
      'a view stores nothing, so it has no quarantine, de-duplication or change feed; put that on a table',
    );
  }
  return true;
}

/** Checks that a table's flows can share it, and that its options suit them. */
export function checkFlowsAgree(dataset: DatasetDeclaration, flows: Flow[], upstream: Graph): true {
  const [first, ...others] = flows.map(({ changes }) => changes && JSON.stringify(historyRules(changes)));
  const differing = others.findIndex((rules) => rules !== first);
  if (differing >= 0) {
    const fix =
      first && others[differing]
        ? 'they need the same keys, SCD type, tracked columns and treatment of NULLs'
        : 'one appends and one applies changes; give each its own table';
    throw new UserError(`the flows ${flows[0]!.name} and ${flows[differing + 1]!.name} cannot share the table: ${fix}`);
  }
  const sole = flows.find(
    (flow) =>
      flow.changes?.fromSnapshots || (isTable(dataset) && analyzeStreams(flow, upstream).stream?.mode === 'complete'),
  );
  if (sole && flows.length > 1)
    throw new UserError(`the flow ${sole.name} supplies all of the table's rows, so the table can have no other flow`);
  const ranged = flows.find(({ replaceWhere }) => replaceWhere);
  if (ranged && flows.length > 1)
    throw new UserError(`the flow ${ranged.name} replaces a range of the table's rows, so it can have no other flow`);
  if (ranged && (dataset.quarantine ?? dataset.dropDuplicates) !== undefined)
    throw new UserError('REPLACE WHERE goes with no quarantine or dropDuplicates; put that on the table that it reads');
  if (sole && !sole.changes && dataset.retention)
    throw new UserError(
      'each update gives all the totals anew, so none would stay expired; give the stream a watermark',
    );
  if (dataset.computed && flows.some(({ changes }) => changes?.ignoreNulls))
    throw new UserError('GENERATED and DEFAULT columns are not supported with IGNORE NULL UPDATES');
  if (first && dataset.identities)
    throw new UserError('a table that applies changes takes no IDENTITY column; use a hash of the key');
  if (first && dataset.dropDuplicates)
    throw new UserError('a table that applies changes already ignores repeated ones; remove dropDuplicates');
  if (sole?.changes && dataset.expectations.some(({ action }) => action === 'drop')) {
    throw new UserError(
      'a row dropped from a snapshot would count as deleted; if that is meant, put the rule on its source',
    );
  }
  return true;
}

export function checkQuarantineName(name: string, { datasets, quarantines }: Names): true {
  if (datasets.has(name) || quarantines.has(name))
    throw new UserError('the name is taken; a quarantine is a table of its own, made for you');
  return checkName(name);
}

/** The predicate picks the same rows in the table and in the query, so it may depend on one row and the clock alone. */
export function checkPredicate(predicate: SqlText): true {
  const nodes = descendants(expressionOf(predicate));
  const wider = nodes.find((node) => node.kind === 'query' || isAggregate(node) || isWindowCall(node));
  if (wider)
    throw new SqlError('REPLACE WHERE tests one row, so it takes no subquery, aggregate or window', wider.start);
  const random = nodes.find((node) => isVolatile(node) && !readsClock(node));
  if (random) throw new SqlError('REPLACE WHERE cannot draw random values; test the columns', random.start);
  return true;
}

function checkExpectation(expectation: Expectation, all: Expectation[]): true {
  if (all.find(({ name }) => name === expectation.name) !== expectation)
    throw new UserError('this name is used twice; rename one');
  const wider = descendants(expressionOf(expectation.condition)).find(
    (node) => node.kind === 'query' || isAggregate(node) || isWindowCall(node),
  );
  if (wider)
    throw new SqlError(
      'a rule sees one row; compute the subquery, aggregate or window as a column, and test that',
      wider.start,
    );
  return true;
}

import type { Expression, Node, QueryBody } from '../../sql/ast.js';
import { queryFromText } from '../../sql/parse/query.js';
import { typesWithin, type Field } from '../../sql/types.js';
import { hasMicroseconds, VIEW_PRECISION } from '../../sql/view-columns.js';
import { descendants } from '../../sql/walk.js';
import { queryOf } from '../dialects.js';
import { datasetNamed, datasetsRead, isTable, type Flow, type Graph } from '../graph.js';
import { locationAt, type Problems } from '../problems.js';

// Athena lets a view pass on a table's microseconds, but not make its own.

const CLOCKS = ['current_timestamp', 'localtimestamp'];
const DATABRICKS_TIMES =
  /^(?:now|current_timestamp|localtimestamp|date_trunc|(?:try_)?(?:to|make)_timestamp\w*|timestamp(?:_\w+)?|(?:from|to)_utc_timestamp)$/;

function message({ name }: Flow): string {
  return `${name}: on AWS, the timestamps that a view computes have milliseconds only; to keep microseconds, make it a materialized view`;
}

/** Goes by the view's columns. `athenaFlows` hold the views that this view reads, whose text is published with it. */
export function warnOfMicroseconds(
  view: Flow,
  columns: Field[],
  graph: Graph,
  athenaFlows: Flow[],
  problems: Problems,
): void {
  const fine = columns.flatMap(({ type }) => typesWithin(type)).filter(hasMicroseconds);
  if (fine.length === 0) return;
  const written = new Set([view]);
  for (const flow of written) {
    const maker = descendants(queryFromText(flow.query.sql))
      .flatMap((node) => (node.kind === 'select' || node.kind === 'values' ? results(node) : []))
      .flatMap((result) => descendants(result))
      .find((node) => makesMicroseconds(node, false));
    if (maker) return problems.warn(locationAt(flow.query, maker.start), message(view));
    const views = datasetsRead([flow]).filter((name) => !isTable(datasetNamed(graph, name)));
    for (const inner of athenaFlows) if (views.includes(inner.target)) written.add(inner);
  }
  if (fine.some((type) => 'zoned' in type)) problems.warn(view.query.location, message(view));
}

/** Goes by the views' text alone, for a synthesis, which knows no columns. */
export function warnOfEvidentMicroseconds(graph: Graph, problems: Problems): void {
  for (const flow of graph.flows.filter(({ target }) => datasetNamed(graph, target).kind === 'view')) {
    const isDatabricks = flow.query.databricks !== undefined;
    const maker = results(queryOf(flow.query)).find((node) => makesMicroseconds(node, isDatabricks));
    if (maker) problems.warn(locationAt(flow.query, maker.start), message(flow));
  }
}

function results(body: QueryBody): Expression[] {
  if (body.kind === 'query') return results(body.body);
  if (body.kind === 'setOperation') return [...results(body.left), ...results(body.right)];
  if (body.kind === 'values') return body.rows;
  return body.items.flatMap((item) => (item.kind === 'star' ? [] : [item.expression]));
}

function makesMicroseconds(node: Node, isDatabricks: boolean): boolean {
  if (node.kind === 'cast') return hasMicroseconds(node.type);
  if (node.kind === 'typedLiteral')
    return /^timestamp/i.test(node.type) && (isDatabricks || /\.\d{4}/.test(node.value));
  if (node.kind !== 'call') return false;
  const [digits] = node.args;
  if (isDatabricks) return DATABRICKS_TIMES.test(node.name);
  return CLOCKS.includes(node.name) && digits?.kind === 'number' && Number(digits.value) > VIEW_PRECISION;
}

import type { Span } from '../../sql/ast.js';
import { queryFromText } from '../../sql/parse/query.js';
import { typesWithin, type Field } from '../../sql/types.js';
import { VIEW_PRECISION } from '../../sql/view-columns.js';
import { descendants } from '../../sql/walk.js';
import { datasetNamed, datasetsRead, isTable, type Flow, type Graph } from '../graph.js';
import { locationAt, type Problems } from '../problems.js';

/**
 * Athena lets a view pass on a table's microseconds, but not make its own. `athenaFlows` hold the views that this view
 * reads, whose text is published with it.
 */
export function warnOfMicroseconds(
  view: Flow,
  columns: Field[],
  graph: Graph,
  athenaFlows: Flow[],
  problems: Problems,
): void {
  const fine = columns.flatMap(({ type }) => typesWithin(type)).filter(hasMicroseconds);
  if (fine.length === 0) return;
  const remedy = view.query.translated ? 'make it a materialized view' : 'cast to timestamp(3)';
  const written = new Set([view]);
  for (const flow of written) {
    const cast = microsecondCast(flow);
    if (cast) {
      const message = `${view.name}: Athena refuses a view that casts to timestamp(6); ${remedy}`;
      return problems.warn(locationAt(flow.query, cast.start), message);
    }
    const views = datasetsRead([flow]).filter((name) => !isTable(datasetNamed(graph, name)));
    for (const inner of athenaFlows) if (views.includes(inner.target)) written.add(inner);
  }
  if (fine.some((type) => 'zoned' in type))
    problems.warn(view.query.location, `${view.name}: Athena refuses a view of microseconds with a zone; ${remedy}`);
}

function hasMicroseconds(type: Field['type']): boolean {
  return type.kind === 'timestamp' && type.precision > VIEW_PRECISION;
}

function microsecondCast({ query }: Flow): Span | undefined {
  return descendants(queryFromText(query.sql)).find(
    (node) => node.kind === 'cast' && typesWithin(node.type).some(hasMicroseconds),
  );
}

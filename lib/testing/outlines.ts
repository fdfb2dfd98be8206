import { carried, OPERATION, periodNames, sequencePart, type Changes } from '../pipeline/cdc/changes.js';
import { checkTypes } from '../pipeline/check/check-types.js';
import { CHANGE_FEED_COLUMNS, FAILED_RULES, QUARANTINED_AT } from '../pipeline/columns/flow-columns.js';
import { queryOf } from '../pipeline/dialects.js';
import { flowsInto, type Dataset, type Flow, type Graph, type Input } from '../pipeline/graph.js';
import { Problems } from '../pipeline/problems.js';
import { EVENT_LOG_COLUMNS } from '../ports/events.js';
import { sourceTesting } from '../sources/registry/testing.js';
import { exactOutline, UNKNOWN_OUTLINE, type Outline } from '../sources/testing.js';
import type { Expression, QueryBody, Relation, SelectItem, TableRead } from '../sql/ast.js';
import { leaves, relationName } from '../sql/rewrite.js';
import type { Field, SqlType } from '../sql/types.js';
import { resolveReads, type Read } from '../sql/walk.js';
import { givenName } from './input-names.js';

/** Returns the outline of everything that can be given rows. */
export async function outlinesOf(graph: Graph): Promise<Map<string, Outline>> {
  const resolved = await resolvedDatasets(graph);
  const outlines = new Map<string, Outline>();
  const ofInput = (input: Input): Outline => {
    if (input.kind !== 'dataset') return sourceTesting(input).outline(input);
    return plus(outlines.get(givenName(input, graph)!)!, input.part === 'changes' ? CHANGE_FEED_COLUMNS : []);
  };
  for (const dataset of graph.datasets) {
    const flows = flowsInto(graph, dataset.name);
    for (const input of flows.flatMap(({ inputs }) => inputs)) {
      const name = input.kind === 'dataset' ? undefined : givenName(input, graph);
      if (name !== undefined) outlines.set(name, united([outlines.get(name) ?? ofInput(input), ofInput(input)]));
    }
    const known = resolved.get(dataset.name);
    const { table, evaluated } = known
      ? { table: exactOutline(known.columns), evaluated: exactOutline(known.evaluated) }
      : ofDataset(dataset, flows, ofInput);
    outlines.set(dataset.name, table);
    if (dataset.quarantine) outlines.set(dataset.quarantine, plus(evaluated, [FAILED_RULES, QUARANTINED_AT]));
  }
  return outlines;
}

/**
 * Resolves the datasets whose sources all declare their columns. Mistakes are left to the update, which may not need
 * that part of the pipeline.
 */
async function resolvedDatasets(
  graph: Graph,
): Promise<Map<string, { columns: Field[]; evaluated: Field[] } | undefined>> {
  const ofSource = (input: Input): Field[] | undefined =>
    input.kind === 'dataset' ? undefined : sourceTesting(input).declaredColumns(input);
  const checked = await checkTypes(
    graph,
    {
      ofSource: (flow, index) => Promise.resolve(ofSource(flow.inputs[index]!)),
      ofStoredTable: () => [],
      ofEventLog: EVENT_LOG_COLUMNS,
    },
    new Problems(),
  );
  return new Map(checked.map(({ flow, dataset }) => [flow.target, dataset]));
}

function ofDataset(
  dataset: Dataset,
  flows: Flow[],
  ofInput: (input: Input) => Outline,
): Record<'table' | 'evaluated', Outline> {
  const { changes } = flows[0]!;
  const produced = united(flows.map((flow) => ofQuery(flow, ofInput)));
  const named = dataset.columnNames && { columns: dataset.columnNames.map((name) => ({ name })), open: false };
  const declared = dataset.columns ? exactOutline(dataset.columns) : named;
  if (!changes) return { table: declared ?? produced, evaluated: declared ?? produced };
  const own = [OPERATION, ...changes.sequence.map((_, index) => sequencePart(index))];
  const evaluated = { ...produced, columns: produced.columns.filter(({ name }) => !own.includes(name)) };
  return { table: united([declared ?? ofTarget(evaluated, changes), ofPeriod(produced, changes)]), evaluated };
}

function ofTarget(source: Outline, changes: Changes): Outline {
  const listed = 'only' in changes.columns ? changes.columns.only : undefined;
  const named = (listed ?? changes.keys).map((name) => ({ name, type: typeIn(source, name) }));
  const all = united([source, { columns: named, open: false }]);
  return { ...source, columns: carried(all.columns, changes), open: source.open && !listed };
}

function ofPeriod({ columns }: Outline, { scdType, sequence }: Changes): Outline {
  const type = sequence.length === 1 ? columns.find(({ name }) => name === sequencePart(0))?.type : undefined;
  return { columns: periodNames({ scdType }).map((name) => ({ name, type })), open: false };
}

/** These operators of a pipe give the columns that their SELECT lists. */
const KEEP_OUTLINE = 'from where select alias frame sort limit deduplicate watermark fill replace require'.split(' ');

/** Without its inputs' columns a query still shows its own names, its casts, and what it passes on. */
function ofQuery(flow: Flow, ofInput: (input: Input) => Outline): Outline {
  const query = queryOf(flow.query);
  const { reads, namedQueries } = resolveReads(query);
  const ofRelation = (relation: Relation): Outline => {
    if (relation.kind === 'join' || relation.alias?.columns) return UNKNOWN_OUTLINE;
    if (relation.kind === 'derived') return ofBody(relation.query);
    const input = flow.inputs[reads.indexOf(relation as Read)];
    const named = query.recursive ? undefined : namedQueries.get(relation as TableRead);
    const renamed = query.with.some((each) => each.query === named && each.columns);
    return input ? ofInput(input) : named && !renamed ? ofBody(named) : UNKNOWN_OUTLINE;
  };
  const ofBody = (body: QueryBody): Outline => {
    if (body.kind === 'query') return body.recursive ? UNKNOWN_OUTLINE : ofBody(body.body);
    if (body.kind === 'values') return UNKNOWN_OUTLINE;
    if (body.kind === 'setOperation') {
      // The other side may widen any type.
      const { columns, open } = ofBody(body.left);
      return { columns: columns.map(({ name }) => ({ name })), open };
    }
    if (body.step && !KEEP_OUTLINE.includes(body.step.does)) return UNKNOWN_OUTLINE;
    const from = new Map(leaves(body.from).map((leaf) => [relationName(leaf), ofRelation(leaf)]));
    return united(body.items.map((item) => ofItem(item, from)));
  };
  return ofBody(query);
}

function ofItem(item: SelectItem, from: Map<string | undefined, Outline>): Outline {
  const scope = (qualifier: Expression | undefined): Outline =>
    qualifier
      ? (qualifier.kind === 'column' && from.get(qualifier.name.value)) || UNKNOWN_OUTLINE
      : united([...from.values()]);
  if (item.kind === 'star') {
    const all = item.matching === undefined ? scope(item.of) : UNKNOWN_OUTLINE;
    return {
      ...all,
      columns: all.columns.filter(({ name }) => !item.except?.some(([first]) => first!.value === name)),
    };
  }
  const { expression, alias } = item;
  const passed = expression.kind === 'column' || expression.kind === 'field' ? expression : undefined;
  const name = (alias ?? passed?.name)?.value;
  if (name === undefined) return UNKNOWN_OUTLINE;
  if (expression.kind === 'cast') return exactOutline([{ name, type: expression.type }]);
  const type = passed && typeIn(scope(passed.kind === 'field' ? passed.base : undefined), passed.name.value);
  return { columns: [{ name, type }], open: false };
}

export function typeIn({ columns, open, others }: Outline, name: string): SqlType | undefined {
  const column = columns.find((each) => each.name === name);
  return column ? column.type : open ? others : undefined;
}

function plus(outline: Outline, columns: Field[]): Outline {
  return united([outline, exactOutline(columns)]);
}

function united(outlines: Outline[]): Outline {
  const types = new Map<string, SqlType | undefined>();
  for (const { name, type } of outlines.flatMap(({ columns }) => columns)) types.set(name, types.get(name) ?? type);
  const open = outlines.filter((outline) => outline.open);
  return {
    columns: [...types].map(([name, type]) => ({ name, type })),
    open: open.length > 0,
    others: open.every(({ others }) => others) ? open[0]?.others : undefined,
  };
}

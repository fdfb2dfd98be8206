import { SqlError } from '../../common/errors.js';
import { groupingKeys, isAggregate, isWindowCall, mentions, ownNodes } from '../../sql/analysis.js';
import type { Join, Node, Query, Relation, Select } from '../../sql/ast.js';
import { occurrenceIn, type Occurrence } from '../../sql/occurrences.js';
import { leaves, relationName } from '../../sql/rewrite.js';
import { isSessionWindow, SESSION, sessionTimeIn } from '../../sql/sessions.js';
import { isTimeWindow, WINDOWS } from '../../sql/time-windows.js';
import { childrenOf, descendants, resolveReads, type Read } from '../../sql/walk.js';
import { queryOf } from '../dialects.js';
import { datasetNamed, flowsInto, isTable, type Flow, type Graph, type Input, type Watermark } from '../graph.js';

// A stream is processed a batch at a time, so its query must give the same rows however the input is cut into batches.
// This module finds the operators that can do so by remembering earlier rows, and refuses those that cannot.

export interface Stream {
  /** In `complete` mode, each batch gives the whole result anew, as an aggregate with no watermark does. */
  mode: 'append' | 'complete';
  /** There is one entry for each stream that is read. */
  watermarks: (Watermark | undefined)[];
  /** The rows are those of the sessions that a batch closes, so their groups are appended. */
  closesSessions?: boolean;
}

export type Operator = { select: Select } &
  /** Without `occurrence`, whole rows are compared. With `within`, only those within that watermark's delay are. */
  (
    | { kind: 'distinct'; occurrence?: Occurrence; within?: Watermark }
    /** With `closing`, a group is written once: when the latest `time`, less the delay, has reached its `end`. */
    | { kind: 'aggregate'; ofSessions?: true; closing?: { time: string; windowed: boolean; delaySeconds: number } }
    | { kind: 'join'; sides: [Relation, Relation] }
  );

export interface StreamAnalysis {
  query: Query;
  /** `stream` is undefined if the query reads no stream. */
  stream?: Stream;
  /** Each operator comes after those that feed it. */
  operators: Operator[];
}

function refuse(what: string, at: Node, fix = 'do it in a materialized view'): never {
  throw new SqlError(`${what} cannot be computed a batch at a time; ${fix}`, at.start);
}

export function analyzeStreams(flow: Flow, graph: Graph): StreamAnalysis {
  const query = queryOf(flow.query);
  const { reads, namedQueries } = resolveReads(query);
  const analyzer = new Analyzer(
    new Map(reads.map((read, index) => [read, streamOfInput(flow.inputs[index]!, graph)])),
    namedQueries,
    // Spark takes an inner join of any two streams, and keeps all their rows for it.
    Boolean(flow.query.databricks ?? flow.query.translated),
    flow.query.databricks !== undefined,
  );
  const stream = analyzer.streamOf(query);
  const unused = reads.find((read) => read.stream && !analyzer.visited(read));
  if (unused) throw new SqlError('nothing uses this stream; remove it, or select from it', unused.start);
  return { query, stream, operators: analyzer.operators };
}

function streamOfInput(input: Input, graph: Graph): Stream | undefined {
  if (!input.stream) return undefined;
  const view =
    input.kind === 'dataset' && !isTable(datasetNamed(graph, input.name))
      ? analyzeStreams(flowsInto(graph, input.name)[0]!, graph).stream
      : undefined;
  return { mode: view?.mode ?? 'append', watermarks: input.watermark || !view ? [input.watermark] : view.watermarks };
}

class Analyzer {
  readonly operators: Operator[] = [];
  private readonly known = new Map<Node, Stream | undefined>();
  private readonly streamJoins = new Set<Join>();

  constructor(
    private readonly reads: Map<Read, Stream | undefined>,
    private readonly namedQueries: Map<Read, Query>,
    private readonly allowsUnboundedJoin: boolean,
    /** The translation will give each operator a SELECT of its own, and each side of a join a name. */
    private readonly isYetToTranslate: boolean,
  ) {}

  visited(node: Node): boolean {
    return this.known.has(node);
  }

  streamOf(node: Node | undefined): Stream | undefined {
    if (node && !this.known.has(node)) {
      // The node is marked as known first, because a recursive query comes round to itself.
      this.known.set(node, undefined);
      this.known.set(node, this.analyze(node));
    }
    return node && this.known.get(node);
  }

  private analyze(node: Node): Stream | undefined {
    switch (node.kind) {
      case 'table':
      case 'tableFunction':
        if (node.stream && this.namedQueries.has(node))
          throw new SqlError('STREAM applies to a dataset; move it inside the WITH query', node.start);
        return this.reads.get(node) ?? this.streamOf(this.namedQueries.get(node));
      case 'derived':
        return withWatermark(this.streamOf(node.query), node.watermark);
      case 'query': {
        const stream = this.streamOf(node.body);
        if (stream && node.recursive) refuse('recursion over a stream', node);
        if (stream?.mode === 'append' && (node.limit ?? node.offset)) refuse('LIMIT or OFFSET on a stream', node);
        return stream;
      }
      case 'select':
        return this.select(node);
      case 'join':
        return this.join(node);
      case 'setOperation': {
        const [left, right] = [this.streamOf(node.left), this.streamOf(node.right)];
        if (left?.mode !== 'append' && right?.mode !== 'append') return left ?? right;
        if (node.operator !== 'UNION' || !node.all)
          refuse(
            `${node.operator} of streams`,
            node,
            node.operator === 'UNION' ? 'write SELECT DISTINCT over a UNION ALL' : undefined,
          );
        if (left?.mode !== right?.mode) refuse('UNION ALL of a stream and a table or aggregate', node);
        return { mode: 'append', watermarks: [...left!.watermarks, ...right!.watermarks] };
      }
      case 'opaque': {
        const stream = this.streamOf(node.input);
        return stream && node.feature !== 'TABLESAMPLE' ? refuse(`${node.feature} on a stream`, node) : stream;
      }
      default:
        return this.checkSubqueries(node);
    }
  }

  private checkSubqueries(node: Node): undefined {
    for (const child of childrenOf(node)) if (this.streamOf(child)) refuse('a subquery on a stream', node);
    return undefined;
  }

  private select(select: Select): Stream | undefined {
    const stream = this.streamOf(select.from);
    for (const child of childrenOf(select)) if (child !== select.from) this.streamOf(child);
    if (stream?.closesSessions && select.groupBy) return { mode: 'append', watermarks: [undefined] };
    if (stream?.mode !== 'append') return stream;

    const { step } = select;
    if (step?.does === 'watermark') return withWatermark(stream, step);
    if (step?.does === 'limit') refuse('LIMIT or OFFSET on a stream', select);
    const occurrence = occurrenceIn(select);
    const within = stream.watermarks.find(Boolean);
    if (step?.does === 'deduplicate' && step.withinWatermark && !within)
      throw new SqlError('dropDuplicatesWithinWatermark() needs a watermark; call withWatermark() first', select.start);
    if (occurrence ?? step?.does === 'deduplicate') {
      this.operators.push({
        kind: 'distinct',
        select,
        occurrence,
        within: occurrence?.withinWatermark ? within : undefined,
      });
      return stream;
    }

    const time = sessionTimeIn(select);
    if (time) {
      const closing = sessionClosing(time, select, stream);
      this.operators.push({ kind: 'aggregate', select, closing, ofSessions: true });
      return { mode: 'complete', watermarks: [undefined], closesSessions: closing !== undefined };
    }

    const nodes = ownNodes(select);
    const aggregates = nodes.some(isAggregate) || (select.groupBy ?? select.having) !== undefined;
    const closing = aggregates ? closingOf(select, stream) : undefined;
    const ranking = nodes.find(isWindowCall);
    if (ranking && (!aggregates || closing)) refuse(`${ranking.name}() OVER a stream`, ranking);
    const joins = [...this.streamJoins].filter((join) => nodes.includes(join));
    const joining = this.isYetToTranslate ? 0 : joins.length;
    if (joining + Number(aggregates) + Number(select.distinct && (!aggregates || closing !== undefined)) > 1) {
      refuse(
        'more than one of a join of streams, an aggregate and DISTINCT in one SELECT',
        select,
        'put the first in a subquery',
      );
    }
    if (joins[0]) this.operators.push({ kind: 'join', select, sides: [joins[0].left, joins[0].right] });
    else if (aggregates) this.operators.push({ kind: 'aggregate', select, closing });
    else if (select.distinct) this.operators.push({ kind: 'distinct', select });
    return aggregates ? { mode: closing ? 'append' : 'complete', watermarks: [undefined] } : stream;
  }

  private join(join: Join): Stream | undefined {
    const [left, right] = [this.streamOf(join.left), this.streamOf(join.right)];
    this.streamOf(join.on);
    if (left?.mode !== 'append' && right?.mode !== 'append') return left ?? right;
    if (left && right) return this.joinOfStreams(join, left, right);
    if ((left ? ['RIGHT', 'FULL'] : ['LEFT', 'FULL']).includes(join.type))
      refuse(`a ${join.type} JOIN that keeps the rows which a stream does not match`, join);
    return left ?? right;
  }

  private joinOfStreams(join: Join, left: Stream, right: Stream): Stream {
    const watermarks = [...left.watermarks, ...right.watermarks];
    const comparisons = (join.on ? ownNodes(join.on) : []).filter(
      ({ kind }) => kind === 'comparison' || kind === 'between',
    );
    const bounds = (node: Node): boolean =>
      watermarks.every((watermark) => watermark && mentions(node, watermark.column)) &&
      ownNodes(node as Select).filter((inner) => isTime(inner, watermarks)).length > 1;
    if (left.mode !== right.mode || !(this.allowsUnboundedJoin || comparisons.some(bounds))) {
      refuse(
        'an unbounded join of two streams',
        join,
        'give each a WATERMARK and bound their times in ON, or do it in a materialized view',
      );
    }
    if (join.type !== 'INNER') refuse(`a ${join.type} JOIN of two streams`, join);
    if (!this.isYetToTranslate && [join.left, join.right].some((side) => relationName(side) === undefined)) {
      refuse('a join of streams whose sides have no names', join, 'make each side a stream or a named subquery');
    }
    this.streamJoins.add(join);
    return { mode: 'append', watermarks };
  }
}

function withWatermark(stream: Stream | undefined, watermark: Read['watermark']): Stream | undefined {
  if (!watermark || stream?.mode !== 'append') return stream;
  return { ...stream, watermarks: [{ column: watermark.column.value, delaySeconds: watermark.delaySeconds }] };
}

function isTime(node: Node, watermarks: Stream['watermarks']): boolean {
  return (
    (node.kind === 'column' || node.kind === 'field') &&
    watermarks.some((watermark) => watermark?.column === node.name.value)
  );
}

type Closing = (Operator & { kind: 'aggregate' })['closing'];

function sessionClosing(time: Node, select: Select, { watermarks }: Stream): Closing {
  const watermark = watermarks.find(Boolean);
  if (!watermark) return undefined;
  if (!mentions(time, watermark.column))
    refuse(
      `a session of another column than the watermark's, ${watermark.column},`,
      select,
      'use that column, under that name',
    );
  if (watermarks.length > 1)
    refuse('a watermarked aggregate of several streams', select, 'append them to one streaming table first');
  return { time: SESSION.time, windowed: false, delaySeconds: watermark.delaySeconds };
}

function closingOf(select: Select, stream: Stream): Closing {
  const { watermarks } = stream;
  const [watermark] = watermarks.filter((candidate) => candidate !== undefined);
  if (!watermark) return undefined;
  const keys = groupingKeys(select);
  const session = keys.find(isSessionWindow);
  if (session) return sessionClosing(session, select, stream);
  // In Databricks SQL the window is still a call.
  const call = keys.flatMap((key) => descendants(key)).find(isTimeWindow);
  const windows = call ?? leaves(select.from).find((relation) => relationName(relation) === WINDOWS.relation);
  if (windows && !mentions(windows, watermark.column))
    refuse(
      `a window over another column than the watermark's, ${watermark.column},`,
      select,
      'use that column, under that name',
    );
  const windowed = windows !== undefined && (call !== undefined || keys.some((key) => mentions(key, WINDOWS.window)));
  if (!windowed && !keys.some((key) => isTime(key, [watermark]))) return undefined;
  if (watermarks.length > 1)
    refuse('a watermarked aggregate of several streams', select, 'append them to one streaming table first');
  return { time: windowed ? WINDOWS.time : watermark.column, windowed, delaySeconds: watermark.delaySeconds };
}

/** Returns whether updates change or delete a table's rows, rather than only adding to them. */
export function rowsChange(name: string, graph: Graph): boolean {
  if (datasetNamed(graph, name).kind === 'materialized_view') return true;
  return flowsInto(graph, name).some(
    (flow) =>
      (flow.changes ?? flow.replaceWhere) !== undefined || analyzeStreams(flow, graph).stream?.mode === 'complete',
  );
}

import { SqlError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import { readOfCall, readOfTableName, sourceDefinition } from '../../sources/registry/definition.js';
import { withTimeWindows } from '../../sql/time-windows.js';
import { resolveReads, type Read } from '../../sql/walk.js';
import { asChangeFlow, withComputed } from '../cdc/change-flow.js';
import type { DatasetDeclaration, FlowDeclaration } from '../declarations.js';
import { queryOf } from '../dialects.js';
import {
  datasetNamed,
  flowsInto,
  isStreaming,
  isTable,
  kindName,
  type Flow,
  type Graph,
  type Input,
} from '../graph.js';
import { locationAt, type Problems } from '../problems.js';
import { datasetReadOf, readsDataset, waysPastChanges } from './inputs.js';
import type { NameResolver, Namespace } from './qualified-names.js';
import { analyzeStreams, rowsChange } from './streams.js';

/** A query can read these names: datasets, and quarantines with the dataset that each belongs to. */
export interface Names {
  datasets: Set<string>;
  quarantines: Map<string, string>;
  resolve: NameResolver;
}

/** The flow's inputs are known, but not yet checked against the datasets that they name. */
export type ReadingFlow = Flow & Pick<FlowDeclaration, 'cdc'>;

export function resolveInputs({ namespace, ...flow }: FlowDeclaration, names: Names): ReadingFlow {
  const sql = flow.query.databricks ? flow.query.sql : withTimeWindows(flow.query.sql);
  const inputs = resolveReads(queryOf(flow.query)).reads.map((read) => inputOf(read, names, namespace));
  const written = sql === flow.query.sql ? undefined : { sql: flow.query.sql };
  return { ...flow, query: { ...flow.query, sql }, inputs, ...(written && { written }) };
}

function inputOf(read: Read, { datasets, quarantines, resolve }: Names, namespace?: Namespace): Input {
  const { stream, options, watermark } = read;
  if (watermark && !stream) throw new SqlError('a WATERMARK goes with STREAM', watermark.column.start);
  const how = { stream, watermark: watermark && { ...watermark, column: watermark.column.value } };
  if (read.kind === 'tableFunction' && options[0])
    throw new SqlError(`give options inside ${read.name.value}(…)`, options[0].start);
  if (read.kind === 'tableFunction' && !readsDataset(read)) return { ...readOfCall(read), ...how };
  const input = datasetReadOf(read);
  input.name = resolve(input.name, namespace);
  if (datasets.has(input.name)) return { ...input, ...how };
  const outside = readOfTableName(input, read.start);
  if (outside) return { ...outside, ...how };
  const owner = quarantines.get(input.name);
  if (owner === undefined)
    throw new SqlError(
      `there is no dataset "${input.name}"${suggest(input.name, [...datasets, ...quarantines.keys()])}`,
      read.start,
    );
  if (input.part) throw new SqlError('a quarantine has no change feed; read it as it is', read.start);
  return { ...input, name: owner, part: 'quarantine', ...how };
}

/** Checks that a flow reads each input in a way that suits both the input and its own dataset, and completes it. */
export function completeFlow(
  { cdc, ...reading }: ReadingFlow,
  target: DatasetDeclaration,
  upstream: Graph,
  problems: Problems,
): Flow | undefined {
  const flow = cdc
    ? problems.attempt(reading.name, reading.location, () => asChangeFlow(reading, withComputed(cdc, target), upstream))
    : reading;
  return (
    flow &&
    problems.attempt(flow.name, flow.query, () => {
      const { reads } = resolveReads(queryOf(flow.query));
      flow.inputs.forEach((input, index) => {
        const read = reads[index]!;
        const fault = faultForTarget(input, flow, target, upstream) ?? faultForInput(input, upstream);
        if (fault) throw new SqlError(fault, read.start);
        for (const warning of warningsOf(input, read, upstream))
          problems.warn(locationAt(flow.query, read.start), `${flow.name}: ${warning}`);
      });
      checkMode(flow, target, upstream, reads[0]?.start ?? 0);
      return flow;
    })
  );
}

function checkMode(flow: Flow, target: DatasetDeclaration, upstream: Graph, offset: number): void {
  const { stream } = analyzeStreams(flow, upstream);
  const readsWhole = flow.changes ? flow.changes.fromSnapshots : flow.once || flow.replaceWhere !== undefined;
  if (target.kind === 'streaming_table' && !stream && !readsWhole) {
    throw new SqlError(
      'a streaming table reads a stream: write FROM STREAM(…), or make this a materialized view',
      offset,
    );
  }
  if (stream?.mode === 'complete' && flow.changes) {
    throw new SqlError(
      'an aggregate with no watermark gives all its rows anew each time; make it a materialized view, and apply that as snapshots',
      offset,
    );
  }
}

function warningsOf(input: Input, read: Read, upstream: Graph): string[] {
  if (input.kind !== 'dataset')
    return read.kind === 'tableFunction' ? (sourceDefinition(input).notices?.(input, read) ?? []) : [];
  return meetsChanges(input, upstream)
    ? [`this stream will fail when rows of ${input.name} change; ${waysPastChanges(input.name)}`]
    : [];
}

function meetsChanges(input: Input, upstream: Graph): input is Input & { kind: 'dataset' } {
  if (input.kind !== 'dataset' || !input.stream || input.part || input.skipChangeCommits) return false;
  return isTable(datasetNamed(upstream, input.name)) && rowsChange(input.name, upstream);
}

function faultForTarget(input: Input, flow: Flow, { kind }: DatasetDeclaration, upstream: Graph): string | undefined {
  if (input.stream && flow.once && !flow.changes) return 'a ONCE flow reads its input whole; remove STREAM';
  if (input.stream && flow.replaceWhere) return 'a REPLACE WHERE flow reads its input whole; remove STREAM';
  if (input.stream && kind === 'materialized_view')
    return 'a materialized view reads its inputs whole; remove STREAM, or make this a streaming table';
  if (kind === 'view' && (input.stream || needsPipeline(input, upstream))) {
    return 'a published view cannot read streams, files or change feeds, nor Kafka or existing tables; make it temporary, or read a table';
  }
  return undefined;
}

function needsPipeline(input: Input, graph: Graph): boolean {
  if (input.kind !== 'dataset' || input.part === 'changes') return true;
  return (
    !isTable(datasetNamed(graph, input.name)) &&
    flowsInto(graph, input.name)[0]!.inputs.some((inner) => needsPipeline(inner, graph))
  );
}

function faultForInput(input: Input, upstream: Graph): string | undefined {
  if (input.kind !== 'dataset') return undefined;
  const dataset = datasetNamed(upstream, input.name);
  const { name, kind } = dataset;
  if (isTable(dataset)) {
    const lacksFeed = input.part === 'changes' && !dataset.changeFeed;
    return lacksFeed
      ? `${name} has no change feed; give it changeFeed: true, or the property 'delta.enableChangeDataFeed' = 'true'`
      : undefined;
  }
  if (input.versions ?? input.skipChangeCommits)
    return `${name} is a view, which has no commits; put the options on the table that it reads`;
  const streams = isStreaming(flowsInto(upstream, name)[0]!);
  if (streams && !input.stream) return `${name} is a view of a stream; read it as STREAM(${name})`;
  return streams || !input.stream
    ? undefined
    : `the ${kindName(kind)} ${name} reads no stream, so it cannot be streamed; write STREAM(…) inside it too`;
}

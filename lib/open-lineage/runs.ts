import { grouped } from '../lineage/trace.js';
import { dialectOf } from '../pipeline/dialects.js';
import { flowsInto, type Dataset as Declared, type Graph } from '../pipeline/graph.js';
import { detailsOf, type FlowProgress, type PipelineEvent } from '../ports/events.js';
import { faultsOf, type DatasetReport, type UpdateReport } from '../update/report/summary.js';
import type { Datasets } from './datasets.js';
import { EVENT_HEADING, facets, runIdOf, type Dataset, type Facets, type RunEvent } from './format.js';

export type Run = [start: RunEvent, end: RunEvent];

/** An update has a run, with a child run for each dataset that began and another for that dataset's expectations. */
export interface UpdateRuns {
  update: Run;
  children: Run[];
}

export interface EndedUpdate {
  graph: Graph;
  report: UpdateReport;
  events: PipelineEvent[];
  datasets: Datasets;
  /** The jobs belong to this namespace. */
  namespace: string;
  /** `job` names the update's job. The names of the other jobs begin with it. */
  job: string;
}

interface Outline {
  name: string;
  jobType: string;
  /** The outcome is an update's state or a dataset's status. */
  outcome: string;
  /** The run lasts from the first of these events to the last. */
  events: PipelineEvent[];
  faults?: string[];
  jobFacets?: Facets;
  inputs?: Dataset[];
  outputs?: Dataset[];
}

export function runsOf(ended: EndedUpdate): UpdateRuns {
  const { graph, report, events, job } = ended;
  const steps = grouped(
    events.filter(({ event_type }) => event_type === 'flow_progress'),
    ({ origin }) => origin.dataset_name!,
  );
  const children = report.datasets.flatMap((dataset) => {
    // An interrupted update is ended by the next update, whose definition may differ.
    const declared = graph.datasets.find(({ name, kind }) => name === dataset.name && kind !== 'temporary_view');
    const own = steps.get(dataset.name) ?? [];
    const start = own.findIndex((event) => progressOf(event).status === 'STARTING');
    return declared && start >= 0 ? outlinesOf(ended, declared, dataset, own.slice(start)) : [];
  });
  const update = runOf(ended, {
    name: job,
    jobType: 'PIPELINE',
    outcome: report.state,
    events,
    faults: faultsOf(report),
  });
  const [{ run, job: parent }] = update;
  const under = { run: { runId: run.runId }, job: { namespace: parent.namespace, name: parent.name } };
  return { update, children: children.map((outline) => runOf(ended, outline, under)) };
}

function progressOf(event: PipelineEvent): FlowProgress {
  return detailsOf(event).flow_progress!;
}

function outlinesOf(ended: EndedUpdate, declared: Declared, report: DatasetReport, events: PipelineEvent[]): Outline[] {
  const { graph, datasets, job } = ended;
  const { name, kind, quarantine } = declared;
  const progress = events.map(progressOf);
  const counted = (rows: number | null): number | null => (kind === 'view' ? null : (rows ?? 0));
  const quarantined = progress.reduce((sum, { metrics }) => sum + (metrics?.num_quarantined_rows ?? 0), 0);
  // The query of a flow of changes is Lakeline's own.
  const queries = flowsInto(graph, name).flatMap(({ query, changes }) => (changes ? [] : [query]));
  const sql = queries[0] && { query: queries.map((query) => query.sql).join(';\n'), dialect: dialectOf(queries[0]) };
  const writing: Outline = {
    name: `${job}.${name}`,
    jobType: kind.toUpperCase(),
    outcome: report.status,
    events,
    faults: report.errors,
    jobFacets: facets({ sql }),
    inputs: datasets.inputsOf(name),
    outputs: [
      datasets.output(name, declared, counted(report.rows)),
      ...(quarantine ? [datasets.output(quarantine, declared, quarantined)] : []),
    ],
  };
  const assertions = assertionsOf(report, progress);
  if (assertions.length === 0) return [writing];
  // OpenLineage keeps assertions on a job's input, so they get a job that reads the dataset.
  // Older versions of the facet belong in `inputFacets`, and catalogs still look there.
  const quality = facets({ dataQualityAssertions: { assertions } });
  const evaluated = { ...datasets.namesOf(name)[0]!, facets: quality, inputFacets: quality };
  return [
    writing,
    { name: `${writing.name}.expectations`, jobType: 'TEST', outcome: 'COMPLETED', events, inputs: [evaluated] },
  ];
}

/** An expectation of a view that the dataset reads has that view's name as a prefix. */
function assertionsOf({ name: own, expectations }: DatasetReport, progress: FlowProgress[]): object[] {
  const named = (dataset: string, rule: string): string => (dataset === own ? rule : `${dataset}.${rule}`);
  const counted = expectations.map(({ dataset, name, action, passed_records, failed_records }) => ({
    assertion: named(dataset, name),
    success: failed_records === 0,
    severity: action === 'fail' ? 'error' : 'warn',
    params: { action, passed_records, failed_records },
  }));
  // A batch that an expectation fails has no counts.
  const violated = progress.flatMap(({ expectation_violation: violation }) =>
    (violation?.expectations ?? []).map((rule) => ({
      assertion: named(violation!.dataset, rule),
      success: false,
      severity: 'error',
      params: { action: 'fail' },
    })),
  );
  return [...new Map([...counted, ...violated].map((each) => [each.assertion, each])).values()];
}

/** A catalog has more readers than the tables, so it is not shown the row that violated an expectation. */
function withoutRecords(message: string, events: PipelineEvent[]): string {
  return events
    .flatMap((event) => (event.error && detailsOf(event).flow_progress?.expectation_violation) ?? [])
    .reduce((text, { record }) => text.replaceAll(`: ${record}`, ''), message);
}

function runOf(ended: EndedUpdate, outline: Outline, parent?: object): Run {
  const { namespace, report } = ended;
  const { name, jobType, outcome, events, faults = [], jobFacets, inputs = [], outputs = [] } = outline;
  const runId = runIdOf(namespace, name, report.updateId);
  const type = facets({ jobType: { processingType: 'BATCH', integration: 'LAKELINE', jobType } });
  const job = { namespace, name, facets: { ...type, ...jobFacets } };
  const bare = (dataset: Dataset): Dataset => ({ namespace: dataset.namespace, name: dataset.name, facets: {} });
  const errorMessage = outcome === 'FAILED' && {
    message: withoutRecords(faults.join('\n'), ended.events),
    programmingLanguage: 'SQL',
  };
  return [
    {
      eventType: 'START',
      eventTime: events[0]!.timestamp,
      run: { runId, facets: facets({ parent }) },
      job,
      inputs: inputs.map(bare),
      outputs: outputs.map(bare),
      ...EVENT_HEADING,
    },
    {
      eventType: outcome === 'COMPLETED' ? 'COMPLETE' : outcome === 'FAILED' ? 'FAIL' : 'ABORT',
      eventTime: events.at(-1)!.timestamp,
      run: { runId, facets: facets({ parent, errorMessage }) },
      job,
      inputs,
      outputs,
      ...EVENT_HEADING,
    },
  ];
}

import {
  detailsOf,
  rowsWritten,
  type Cost,
  type ExpectationCount,
  type FlowProgress,
  type FlowStatus,
  type PipelineEvent,
  type UpdateState,
} from '../../ports/events.js';

export interface DatasetReport {
  name: string;
  /** The type is spelled as in the event log, such as `STREAMING_TABLE`. */
  type: string;
  status: FlowStatus;
  /** `rows` is null if no batch ran. */
  rows: number | null;
  deletedRows: number;
  duplicateRows: number;
  droppedRows: number;
  files: number;
  /** A materialized view was refreshed by this technique, and `reason` says why. */
  technique?: string;
  reason?: string;
  /** The dataset's oldest new file or message had waited this long. */
  lagSeconds?: number;
  expectations: ExpectationCount[];
  durationMs: number;
  /** The errors say why flows failed or were skipped. */
  errors: string[];
  warnings: string[];
}

/** A report describes an update as its events tell it. */
export interface UpdateReport {
  updateId: string;
  state: UpdateState;
  cause?: string;
  /** A repair says here what was asked for. */
  repair?: string;
  startedAt?: string;
  durationMs: number;
  /** An update on AWS has a cost once it has ended. */
  cost?: Cost;
  /** Each table that was repaired, optimized, vacuumed or dropped has a line here. */
  operations: string[];
  /** Each table for which such an operation failed has a line here. */
  failedOperations: string[];
  datasets: DatasetReport[];
  /** The error says why the update ended, unless its flows were the cause. */
  error?: { class: string; message: string };
  warnings: string[];
}

/** A dataset's status is the first of these that one of its flows has. */
const PRECEDENCE: FlowStatus[] = [
  'RUNNING',
  'STARTING',
  'QUEUED',
  'FAILED',
  'STOPPED',
  'SKIPPED',
  'COMPLETED',
  'EXCLUDED',
];

export function hasEnded(state: UpdateState): boolean {
  return state === 'COMPLETED' || state === 'FAILED' || state === 'CANCELED';
}

export function summarize(updateId: string, events: PipelineEvent[]): UpdateReport {
  const byDataset = new Map<string | undefined, PipelineEvent[]>();
  for (const event of events) {
    const { dataset_name } = event.origin;
    if (!byDataset.has(dataset_name)) byDataset.set(dataset_name, []);
    byDataset.get(dataset_name)!.push(event);
  }
  const own = byDataset.get(undefined) ?? [];
  const last = own.findLast(({ event_type }) => event_type === 'update_progress');
  const exception = last?.error?.exceptions[0];
  const progress = last && detailsOf(last).update_progress;
  const operations = events.filter(
    (event) => event.event_type === 'operation_progress' && !detailsOf(event).operation_progress!.auto_loader_details,
  );
  return {
    updateId,
    state: progress?.state ?? 'INITIALIZING',
    cause: own[0] && detailsOf(own[0]).create_update?.cause,
    repair: own[0] && detailsOf(own[0]).create_update?.repair,
    startedAt: events[0]?.timestamp,
    cost: progress?.cost,
    operations: messages(operations, 'INFO'),
    failedOperations: messages(operations, 'WARN'),
    durationMs: elapsed(events[0], events.at(-1)),
    datasets: [...byDataset].flatMap(([name, about]) => (name === undefined ? [] : (datasetReport(name, about) ?? []))),
    error: exception && { class: exception.error_class, message: exception.message },
    warnings: messages(
      own.filter((event) => !operations.includes(event)),
      'WARN',
    ),
  };
}

function datasetReport(name: string, all: PipelineEvent[]): DatasetReport | undefined {
  const details = all.map(detailsOf);
  const steps = all.flatMap((event, index) =>
    details[index]!.flow_progress ? [{ ...event, ...details[index]!.flow_progress }] : [],
  );
  const byFlow = new Map<string | undefined, (typeof steps)[number]>();
  // A batch that an earlier update left is finished outside its flow's turn, and says nothing of that turn.
  for (const step of steps)
    if (step.status !== 'RUNNING' || byFlow.get(step.origin.flow_name)?.status === 'STARTING')
      byFlow.set(step.origin.flow_name, step);
  const latest = [...byFlow.values()];
  const status = PRECEDENCE.find((candidate) => latest.some((step) => step.status === candidate));
  if (!status) return undefined;
  const batches = steps.filter(({ metrics }) => metrics);
  const planned = details.findLast((detail) => detail.planning_information)?.planning_information;
  const lags = batches.flatMap(({ metrics }) => metrics?.lag_seconds ?? []);
  const errors = latest
    .filter((step) => step.status === 'FAILED' || step.status === 'SKIPPED')
    .map(({ message, origin }) => (origin.flow_name === name ? message : `flow ${origin.flow_name}: ${message}`));
  return {
    name,
    type: details.find((detail) => detail.dataset_definition)?.dataset_definition?.dataset_type ?? '',
    status,
    rows: batches.length > 0 ? sum(batches.map(({ metrics }) => rowsWritten(metrics!))) : null,
    deletedRows: sum(batches.map(({ metrics }) => metrics?.num_deleted_rows)),
    duplicateRows: sum(batches.map(({ metrics }) => metrics?.num_duplicate_rows)),
    droppedRows: sum(batches.map(({ data_quality }) => data_quality?.dropped_records)),
    files: sum(details.map(({ operation_progress }) => operation_progress?.auto_loader_details?.num_files_added)),
    technique: planned?.technique,
    reason: planned?.reason,
    lagSeconds: lags.length > 0 ? Math.max(...lags) : undefined,
    expectations: expectationTotals(batches),
    durationMs: elapsed(
      steps.find((step) => step.status === 'STARTING'),
      steps.at(-1),
    ),
    errors: [...new Set(errors)],
    warnings: messages(steps, 'WARN'),
  };
}

export function totalOf({ datasets }: UpdateReport, count: 'rows' | 'droppedRows' | 'files'): number {
  return sum(datasets.map((dataset) => dataset[count] ?? 0));
}

/** Returns why an update did not complete, with a line for each reason. */
export function faultsOf({ error, datasets }: UpdateReport): string[] {
  const failed = datasets.filter(({ status }) => status === 'FAILED');
  return [
    ...failed.flatMap(({ name, errors }) => errors.map((message) => `${name}: ${message}`)),
    ...(error ? [error.message] : []),
  ];
}

function expectationTotals(batches: FlowProgress[]): ExpectationCount[] {
  const totals = new Map<string, ExpectationCount>();
  for (const count of batches.flatMap(({ data_quality }) => data_quality?.expectations ?? [])) {
    const key = `${count.dataset} ${count.name}`;
    const { passed_records = 0, failed_records = 0 } = totals.get(key) ?? {};
    totals.set(key, {
      ...count,
      passed_records: passed_records + count.passed_records,
      failed_records: failed_records + count.failed_records,
    });
  }
  return [...totals.values()];
}

function messages(events: PipelineEvent[], level: PipelineEvent['level']): string[] {
  return events.filter((event) => event.level === level).map(({ message }) => message);
}

function sum(numbers: (number | undefined)[]): number {
  return numbers.reduce<number>((total, number = 0) => total + number, 0);
}

function elapsed(from: PipelineEvent | undefined, to: PipelineEvent | undefined): number {
  return from && to ? Date.parse(to.timestamp) - Date.parse(from.timestamp) : 0;
}

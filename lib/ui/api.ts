import type { Description } from '../lineage/description.js';
import type { ExpectationCount, PipelineEvent, Violation } from '../ports/events.js';
import type { UpdateOutcome } from '../state/format/pipeline.js';
import type { RepairStep } from '../update/repair/describe.js';
import type { DatasetReport, UpdateReport } from '../update/report/summary.js';
import type { Rewind, Selection } from '../update/runtime.js';

export type { Description, Selection };

// The server and the page exchange these types.

export interface Place {
  kind: 'folder' | 'stack';
  name: string;
}

export interface Failure {
  dataset?: string;
  flow?: string;
  message: string;
  violation?: Violation;
}

export interface UpdateView extends UpdateReport {
  failures: Failure[];
  /** The sequence rises with every event. */
  lastSequence: number;
}

export interface Status {
  /** The mark changes whenever the definition or its columns may have changed. */
  definitionMark: string;
  latest?: UpdateView;
  /**
   * `waiting` means that a continuous run is between updates. `interrupted` means that the latest update was killed,
   * and the next will finish it.
   */
  activity: 'idle' | 'starting' | 'running' | 'waiting' | 'stopping' | 'interrupted';
  /** Says why the update that the page last asked for never began. */
  refusal?: string;
}

/** Describes a dataset's part in one update. */
export interface DatasetRun {
  updateId: string;
  startedAt: string;
  /** A temporary view has no report. */
  report?: DatasetReport;
  /** Holds the counts of the dataset's own rules. A view's rules are counted by the flows that read it. */
  expectations: ExpectationCount[];
}

export interface Rows {
  columns: { name: string; type: string; isNumeric: boolean }[];
  rows: (string | null)[][];
  /** `isCut` is true if the query has more rows than these. */
  isCut: boolean;
}

/** An erasure's values are given in the body, so that no address or log holds them. */
export type Repair =
  { rewind: Rewind } | { reload: string[] } | { erase: { table: string; column: string; values: string[] } };

/** Says what a repair would do. The server words each step, since the code that does so needs Node. */
export interface DryRun {
  steps: (RepairStep & { text: string })[];
  warnings: string[];
}

type Nothing = Record<string, never>;

/** A GET takes its arguments from the query string, and a POST from a JSON body. */
export interface Routes {
  'GET /api/definition': { takes: Nothing; gives: Description & { place: Place } };
  'GET /api/status': { takes: Nothing; gives: Status };
  'GET /api/updates': { takes: { limit: number }; gives: UpdateOutcome[] };
  'GET /api/update': { takes: { id: string }; gives: UpdateView };
  'GET /api/events': { takes: { update: string }; gives: PipelineEvent[] };
  'GET /api/runs': { takes: { dataset: string }; gives: DatasetRun[] };
  'POST /api/query': { takes: { sql: string }; gives: Rows };
  'POST /api/saved-query': { takes: { name: string }; gives: Rows };
  'POST /api/start': { takes: Selection; gives: Nothing };
  'POST /api/dry-run': { takes: Repair; gives: DryRun };
  'POST /api/repair': { takes: Repair; gives: Nothing };
  'POST /api/stop': { takes: Nothing; gives: Nothing };
}

/** Any answer but 200 has this body. */
export interface Refusal {
  message: string;
  /** The fault is at this offset in the query. */
  offset?: number;
}

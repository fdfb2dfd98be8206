import type { Description } from '../lineage/description.js';
import type { ExpectationCount, PipelineEvent, Violation } from '../ports/events.js';
import type { UpdateOutcome } from '../state/format/pipeline.js';
import type { DatasetReport, UpdateReport } from '../update/report/summary.js';
import type { Selection } from '../update/runtime.js';

export type { Description, Selection };

// What the server and the page say to each other.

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
  /** Rises with every event. */
  lastSequence: number;
}

export interface Status {
  /** Changes whenever the definition or its columns may have. */
  definitionMark: string;
  latest?: UpdateView;
  /** `waiting`: a continuous run is between updates. `interrupted`: the latest was killed, and the next will finish it. */
  activity: 'idle' | 'starting' | 'running' | 'waiting' | 'stopping' | 'interrupted';
  /** Why the update that the page last asked for never began. */
  refusal?: string;
}

/** A dataset's part in one update. */
export interface DatasetRun {
  updateId: string;
  startedAt: string;
  /** A temporary view has none. */
  report?: DatasetReport;
  /** Of its own rules, which for a view are counted by the flows that read it. */
  expectations: ExpectationCount[];
}

export interface Rows {
  columns: { name: string; type: string; isNumeric: boolean }[];
  rows: (string | null)[][];
  /** The query has more rows than these. */
  isCut: boolean;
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
  'POST /api/stop': { takes: Nothing; gives: Nothing };
}

/** The body of any answer but 200. */
export interface Refusal {
  message: string;
  /** Where in the query the fault is. */
  offset?: number;
}

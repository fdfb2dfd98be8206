import { createHash } from 'node:crypto';
import type { Graph } from '../pipeline/graph.js';
import type { Engine } from '../ports/engine.js';
import type { Cost, PipelineEvent } from '../ports/events.js';
import type { ExistingTables } from '../ports/existing-tables.js';
import type { ObjectStore } from '../ports/object-store.js';
import type { StateStore } from '../ports/state-store.js';
import type { IngestRunner } from '../sources/files/tasks.js';
import type { KafkaRunner } from '../sources/kafka/tasks.js';
import type { Tables } from '../state/tables.js';
import type { Recorder } from './report/recorder.js';
import type { UpdateReport } from './report/summary.js';

/** A pipeline and the place where it runs. Nothing in an update asks which place that is. */
export interface Runtime {
  graph: Graph;
  pipelineId: string;
  engine: Engine;
  state: StateStore;
  sources: ObjectStore;
  work: ObjectStore;
  ingest: IngestRunner;
  /** Set if something notes the files that arrive. `preferred` relies on that, unless a source says otherwise. */
  notesArrivals?: 'noted' | 'preferred';
  kafka: KafkaRunner;
  existingTables: ExistingTables;
  /** How a user gives a command such as `run` to this pipeline, for messages that name the next step. */
  commandFor: (command: string) => string;
  onEvent?: (event: PipelineEvent) => void;
  /** Tells others of an update's end. After a crash it may be called again. */
  onEnded?: (report: UpdateReport) => Promise<void>;
  /** For where a stop can be asked for without the update hearing of it. */
  wasAskedToStop?: (updateId: string) => Promise<boolean>;
  /** Set off when the update is to stop. The engine and the task runners then suspend their work. */
  signal?: AbortSignal;
  /** What the update has cost so far, where it costs anything. */
  cost?: () => Cost;
}

export interface Selection {
  /** Only these tables, with their inputs read as they are. */
  refresh: string[];
  /** Only these tables, rebuilt from what their sources hold now. */
  fullRefresh: string[];
  fullRefreshAll: boolean;
}

export const CAUSES = ['USER_ACTION', 'API_CALL', 'SCHEDULE', 'FILE_ARRIVAL', 'CONTINUOUS'] as const;
export const MODES = ['development', 'production'] as const;

export interface UpdateRequest extends Selection {
  updateId: string;
  cause: (typeof CAUSES)[number];
  /** Production tries again after a fault that may pass; development fails at once. */
  mode: (typeof MODES)[number];
  /** With one of these no flow runs. An empty list stands for every table that it can apply to. */
  optimize?: string[];
  prune?: string[];
}

/** Whether a trigger asked for the update, rather than someone who waits for it. */
export function isAutomatic({ cause }: { cause?: string }): boolean {
  return cause !== 'USER_ACTION' && cause !== 'API_CALL';
}

export interface Update extends Runtime {
  request: UpdateRequest;
  /** Names this update under this definition. If another is deployed meanwhile, every table gets another turn. */
  pass: string;
  recorder: Recorder;
  tables: Tables;
}

/** The command that rebuilds these tables. */
export function rebuildCommand({ commandFor }: Runtime, ...tables: string[]): string {
  return `${commandFor('run')} --full-refresh ${tables.join(',')}`;
}

export function fingerprint(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 24);
}

import { shellWord } from '../common/shell-word.js';
import type { Graph } from '../pipeline/graph.js';
import type { Engine } from '../ports/engine.js';
import type { Cost, PipelineEvent } from '../ports/events.js';
import type { ObjectStore } from '../ports/object-store.js';
import type { SourcePorts } from '../sources/interface/planner.js';
import type { Tables } from '../state/tables.js';
import type { Recorder } from './report/recorder.js';
import type { UpdateReport } from './report/summary.js';

/** A runtime is a pipeline with the ports of the place where it runs. Nothing in an update asks which place that is. */
export interface Runtime extends SourcePorts {
  graph: Graph;
  pipelineId: string;
  engine: Engine;
  /** This store holds staged input and other files of the update's own. */
  work: ObjectStore;
  /** Spells a command such as `run` for this pipeline, so that a message can name the next step. */
  commandFor: (command: string) => string;
  onEvent?: (event: PipelineEvent) => void;
  /** Tells others of an update's end. After a crash it may be called again. */
  onEnded?: (report: UpdateReport) => Promise<void>;
  /** Tells whether an earlier update was asked to stop. On AWS an execution can be aborted while no Lambda runs. */
  wasAskedToStop?: (updateId: string) => Promise<boolean>;
  /** The signal fires when the update is to stop. The engine and the task runners then suspend their work. */
  signal?: AbortSignal;
  /** Returns what the update has cost so far. A local update costs nothing, and has no such function. */
  cost?: () => Cost;
}

export interface Selection {
  /** Only these tables are refreshed, and their inputs are read as they are. */
  refresh: string[];
  /** Only these tables are rebuilt, from what their sources hold now. */
  fullRefresh: string[];
  fullRefreshAll: boolean;
  /** All that is downstream of `fullRefresh` is rebuilt too. */
  cascade?: boolean;
  /** In this update alone, the REPLACE WHERE flows of these tables take these predicates. */
  replaceWhere?: Record<string, string>;
}

/** Takes back the last `back` updates that wrote to these tables, or all that came after an update or a time. */
export interface Rewind {
  tables: string[];
  back?: number;
  to?: string;
}

/** Removes the rows of a table that have certain values in a column, and all that was made from them. */
export interface Erase {
  table: string;
  column: string;
  /** This object in the work store holds the values, as a JSON list of strings. The erasure deletes it. */
  values: string;
}

export const CAUSES = ['USER_ACTION', 'API_CALL', 'SCHEDULE', 'FILE_ARRIVAL', 'CONTINUOUS', 'UPSTREAM_UPDATE'] as const;
export const MODES = ['development', 'production'] as const;

export interface UpdateRequest extends Selection {
  updateId: string;
  cause: (typeof CAUSES)[number];
  /** Production tries again after a transient fault; development fails at once. */
  mode: (typeof MODES)[number];
  /** With `optimize` or `prune`, no flow runs. An empty list stands for every table that it can apply to. */
  optimize?: string[];
  prune?: string[];
  rewind?: Rewind;
  /** These files are read again. An empty list stands for every loaded file that has changed. */
  reload?: string[];
  erase?: Erase;
}

/** Tells whether a trigger asked for the update, rather than someone who waits for it. */
export function isAutomatic({ cause }: { cause?: string }): boolean {
  return cause !== 'USER_ACTION' && cause !== 'API_CALL';
}

export interface Update extends Runtime {
  request: UpdateRequest;
  /** A pass names this update under this definition. If another is deployed, every table gets another turn. */
  pass: string;
  recorder: Recorder;
  tables: Tables;
}

/** Returns the command that rebuilds these tables. */
export function rebuildCommand({ commandFor }: Runtime, ...tables: string[]): string {
  return `${commandFor('run')} --full-refresh ${tables.join(',')}`;
}

/** Returns the command that reloads these files. */
export function reloadCommand({ commandFor }: Runtime, paths: string[]): string {
  const dashes = paths.some((path) => path.startsWith('-')) ? ['--'] : [];
  return [commandFor('reload'), ...dashes, ...paths.map(shellWord)].join(' ');
}

export function isRepair({ rewind, reload, erase }: Pick<UpdateRequest, 'rewind' | 'reload' | 'erase'>): boolean {
  return (rewind ?? reload ?? erase) !== undefined;
}

import { checkedOptions } from '../../common/checked-options.js';
import { UserError } from '../../common/errors.js';
import type { Declarations } from '../declarations.js';
import { missingConfiguration } from '../sql-file/script.js';
import {
  declareAppendFlow,
  declareChanges,
  declareDataset,
  declareSavedQuery,
  type Declare,
  type Declaring,
} from './declare.js';
import { PIPELINE_OPTIONS, type Settings } from './option-schemas.js';
import type {
  AppendFlowOptions,
  ApplyChangesOptions,
  ApplySnapshotsOptions,
  DatasetHandle,
  MaterializedViewOptions,
  PipelineOptions,
  SavedQueryOptions,
  StreamingTableOptions,
  ViewOptions,
} from './options.js';
import { identifier, quoteFor } from './quoting.js';
import type { SourcePlaces } from './source-places.js';

/** `overrides` is set only while a folder's module runs. */
let overrides: Record<string, string> | undefined;

/** Gives pipelines made during `load` these configuration values, since `conf()` is called while a module runs. */
export function withConfiguration<Result>(values: Record<string, string>, load: () => Result): Result {
  overrides = values;
  try {
    return load();
  } finally {
    overrides = undefined;
  }
}

const definitions = new WeakMap<object, Definition>();

export interface Definition {
  settings: Settings;
  /** Records what `conf()` has answered, by key. */
  answers: Map<string, string>;
  calls: { stack: string | undefined; declare: Declare }[];
}

/** Returns what was declared on a pipeline, or undefined if the value is not a pipeline. */
export function definitionOf(value: unknown): Definition | undefined {
  return definitions.get(value as object);
}

export function declareAll({ calls }: Definition, places: SourcePlaces, declarations: Declarations): void {
  for (const { stack, declare } of calls) declare({ declarations, places, location: places.inStack(stack) });
}

/** Declares datasets. Their order does not matter: dependencies are read from the SQL. */
export class Pipeline {
  constructor(options: PipelineOptions = {}) {
    const settings = checkedOptions(PIPELINE_OPTIONS, options);
    // In a folder, pipeline.json may have set the dialect. Elsewhere, an earlier pipeline's dialect must not linger.
    if (settings.dialect ?? !overrides) quoteFor(settings.dialect ?? 'athena');
    definitions.set(this, {
      settings: { ...settings, configuration: { ...settings.configuration, ...overrides } },
      answers: new Map(),
      calls: [],
    });
  }

  /** Returns a configuration value. Throws if the value is missing and there is no fallback. */
  conf(key: string, fallback?: string): string {
    const { settings, answers } = definitions.get(this)!;
    const configuration = new Map(Object.entries(settings.configuration));
    const value = configuration.get(key) ?? fallback;
    if (value === undefined) throw new UserError(missingConfiguration(key, configuration.keys()));
    answers.set(key, value);
    return value;
  }

  /** Declares a table that each input row is added to exactly once. */
  streamingTable(name: string, options: StreamingTableOptions = {}): DatasetHandle {
    return this.record(name, (context) => declareDataset(context, name, 'streaming_table', options));
  }

  /** Declares a table that always equals its query as of the last update. */
  materializedView(name: string, options: MaterializedViewOptions): DatasetHandle {
    return this.record(name, (context) => declareDataset(context, name, 'materialized_view', options));
  }

  /** Declares a named query that is published, so that it can be queried like a table. */
  view(name: string, options: ViewOptions): DatasetHandle {
    return this.record(name, (context) => declareDataset(context, name, 'view', options));
  }

  /** Declares a named query that only the pipeline sees. It may read streams and files. */
  temporaryView(name: string, options: ViewOptions): DatasetHandle {
    return this.record(name, (context) => declareDataset(context, name, 'temporary_view', options));
  }

  /** Adds a source of rows to a streaming table. The name keys the checkpoint, so give a renamed flow `renamedFrom`. */
  appendFlow(name: string, options: AppendFlowOptions): void {
    this.record(name, (context) => declareAppendFlow(context, name, options));
  }

  /**
   * Keeps a streaming table in step with a stream of changes, in whatever order they arrive. To give the table options
   * such as expectations or partitions, declare it with `streamingTable` too.
   */
  applyChanges(target: DatasetHandle | string, options: ApplyChangesOptions): DatasetHandle {
    const name = typeof target === 'object' ? target.name : target;
    return this.record(name, (context) => declareChanges(context, name, false, options));
  }

  /** Works like `applyChanges`, but from successive whole copies. A key that a copy lacks is deleted. */
  applySnapshots(target: DatasetHandle | string, options: ApplySnapshotsOptions): DatasetHandle {
    const name = typeof target === 'object' ? target.name : target;
    return this.record(name, (context) => declareChanges(context, name, true, options));
  }

  /** Saves a query and its chart with the pipeline. The query is checked against the tables, but no update runs it. */
  savedQuery(name: string, options: SavedQueryOptions): void {
    this.record(name, (context) => declareSavedQuery(context, name, options));
  }

  private record(name: string, declare: (context: Declaring) => void): DatasetHandle {
    if (typeof name !== 'string') throw new UserError('the first argument must be a name');
    definitions.get(this)!.calls.push({ stack: new Error().stack, declare });
    return { name, toString: () => identifier(name) };
  }
}

/** Starts a pipeline. Make it the default export of `pipeline.ts`. */
export function pipeline(options: PipelineOptions = {}): Pipeline {
  return new Pipeline(options);
}

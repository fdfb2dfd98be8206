import type { PipelineEvent } from './events.js';

/** An entry is a JSON document. An undefined value removes it. */
export interface StateEntry {
  partition: string;
  key: string;
  value: unknown;
  /** The store may forget the entry after this time. */
  expiresAt?: Date;
}

/** The store holds checkpoints, the file ledger and the event log. Only the pipeline's one writer can commit. */
export interface StateStore {
  get<Value>(partition: string, key: string): Promise<Value | undefined>;
  /** Returns a partition's documents by key, in no promised order, optionally only those from a key on. */
  list<Value>(partition: string, fromKey?: string): Promise<Map<string, Value>>;
  /** Returns the documents with a partition's highest keys, the highest first. */
  last<Value>(partition: string, count: number): Promise<Value[]>;
  /** Writes up to `MOST_PER_COMMIT` entries and events, all or none. */
  commit(entries: StateEntry[], events: PipelineEvent[]): Promise<void>;
  /** Writes any number of entries, not atomically. */
  putMany(entries: StateEntry[]): Promise<void>;
  /** Returns an update's events in order, optionally only those after a sequence number. */
  events(updateId: string, afterSequence?: number): Promise<PipelineEvent[]>;
  /** Makes sure that queries of `event_log` see an update's events. */
  exportEvents(events: PipelineEvent[]): Promise<void>;
  /** Replaces each stored warning or error for which `redacted` gives another, wherever it is kept. */
  redactEvents(redacted: (event: PipelineEvent) => PipelineEvent | undefined): Promise<void>;
  /** Removes the events before a time from `event_log`, and whatever else has expired and does not go by itself. */
  expire(eventsBefore: Date): Promise<void>;
}

/** A DynamoDB transaction takes 100 items, and one checks the lease. */
export const MOST_PER_COMMIT = 99;

/** An update can be looked up for this long. Step Functions lets a name, and so an id, be reused after 90 days. */
export const UPDATE_KEPT_MS = 60 * 24 * 3600_000;

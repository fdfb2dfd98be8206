import type { PipelineEvent } from '../../ports/events.js';
import type { QueryResult } from '../../sql/values.js';
import type { UpdateOutcome } from '../../state/format/pipeline.js';
import type { TableState } from '../../state/format/table.js';
import { latestUpdates } from '../../state/history.js';
import { readPipelineState } from '../../state/pipeline.js';
import { readTableStates } from '../../state/tables.js';
import type { Runtime } from '../runtime.js';
import { queryTables, type QueryLimits } from './query.js';

/** A reader inspects a stored pipeline without its lease or its definition. Arguments and answers are plain JSON. */
export interface PipelineReader {
  query(sql: string, limits?: QueryLimits): Promise<QueryResult>;
  /** The newest update comes first. */
  history(count: number): Promise<UpdateOutcome[]>;
  events(updateId: string, afterSequence: number): Promise<PipelineEvent[]>;
  tableStates(): Promise<[name: string, state: TableState][]>;
}

/** Returns a reader whose every call goes to one function. */
export function readerThrough(
  call: (method: keyof PipelineReader, args: unknown[]) => Promise<unknown>,
): PipelineReader {
  const methods: (keyof PipelineReader)[] = ['query', 'history', 'events', 'tableStates'];
  return Object.fromEntries(
    methods.map((name) => [name, (...args: unknown[]) => call(name, args)]),
  ) as unknown as PipelineReader;
}

export async function callReader(
  ports: Pick<Runtime, 'engine' | 'state'>,
  method: keyof PipelineReader,
  args: unknown[],
  signal?: AbortSignal,
): Promise<unknown> {
  const { state } = ports;
  const reader: PipelineReader = {
    query: (sql, limits) => queryTables(ports, sql, limits, signal),
    history: (count) => latestUpdates(state, count),
    events: (updateId, afterSequence) => state.events(updateId, afterSequence),
    tableStates: async () => [...(await readTableStates(state))],
  };
  await readPipelineState(state);
  return (reader[method] as (...given: unknown[]) => Promise<unknown>)(...args);
}

import type { StateEntry, StateStore } from '../ports/state-store.js';
import type { BatchRecord } from './format/repair.js';
import type { Generation } from './format/table.js';
import { KEYS, recordsName } from './keys.js';

export function recordEntry(table: string, { number }: Generation, record: BatchRecord): StateEntry {
  return { partition: recordsName(table, number), key: KEYS.record(record.batch), value: record };
}

export function recordRemoval(table: string, generation: Generation, record: BatchRecord): StateEntry {
  return { ...recordEntry(table, generation, record), value: undefined };
}

export function readRecord(
  state: StateStore,
  table: string,
  { number }: Generation,
  batch: number,
): Promise<BatchRecord | undefined> {
  return state.get<BatchRecord>(recordsName(table, number), KEYS.record(batch));
}

/** Returns a generation's stored records in order, optionally only those after a batch. */
export async function readRecords(
  state: StateStore,
  table: string,
  { number }: Generation,
  after = 0,
): Promise<BatchRecord[]> {
  const records = await state.list<BatchRecord>(recordsName(table, number), KEYS.record(after + 1));
  return [...records.values()].sort((a, b) => a.batch - b.batch);
}

/** Tells which of a generation's batches lack records, given the last number that was used. */
export function unrecordedIn(generation: Generation, lastBatch: number): Generation['unrecorded'] {
  const { recorded, published, begunAfter, upkeep, unrecorded } = generation;
  // The first release may also have run after this one, as when a deploy is rolled back.
  if (recorded !== undefined && published <= recorded) return unrecorded;
  return lastBatch > begunAfter && upkeep.committedAt ? { upTo: lastBatch, at: upkeep.committedAt } : undefined;
}

/** Returns the change to a generation which says that its records are up to date as of a new batch. */
export function recordedAt(generation: Generation, batch: number): Partial<Generation> {
  return { recorded: batch, unrecorded: unrecordedIn(generation, batch - 1) };
}

/** Removes every document of a ledger or of a generation's records. */
export async function clearPartition(state: StateStore, partition: string): Promise<void> {
  const keys = [...(await state.list(partition)).keys()];
  await state.putMany(keys.map((key) => ({ partition, key, value: undefined })));
}

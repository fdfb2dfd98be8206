import { BATCH_COLUMN } from '../../../sql/storage.js';

// An existing table may be another Lakeline pipeline's.

/** A query can name that pipeline's batch number, but `*` leaves it out, since the reader's table has its own. */
export function withBatchHidden<Column extends { name: string }>(
  all: Column[],
): { columns: Column[]; hidden?: Column[] } {
  const hidden = all.filter(({ name }) => name === BATCH_COLUMN);
  return hidden.length === 0 ? { columns: all } : { columns: all.filter(({ name }) => name !== BATCH_COLUMN), hidden };
}

export function noLongerUpdated(table: string): string {
  return `${table} is no longer updated, because its pipeline has left it out of the definition; declare it there again, or read another table`;
}

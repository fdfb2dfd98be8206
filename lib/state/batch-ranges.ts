import { identifier } from '../sql/quote.js';
import { BATCH_COLUMN } from '../sql/storage.js';
import type { BatchRange, BatchRecord } from './format/repair.js';
import type { Companion } from './format/table.js';

/** Returns the batch numbers that the rows of some records may carry. */
export function rangesOf(records: BatchRecord[]): BatchRange[] {
  return joined(records.flatMap(({ batch, covers }): BatchRange[] => covers ?? [[batch, batch]]));
}

/** Sorts ranges, and joins those that touch. */
export function joined(ranges: BatchRange[]): BatchRange[] {
  const result: BatchRange[] = [];
  for (const [first, last] of ranges.toSorted(([a], [b]) => a - b)) {
    const before = result.at(-1);
    if (before && first <= before[1] + 1) before[1] = Math.max(before[1], last);
    else if (first <= last) result.push([first, last]);
  }
  return result;
}

/** Returns the batches whose rows have been replaced after a batch. */
export function revisedSince({ revisions = [] }: Companion, seen: number): BatchRange[] {
  return joined(revisions.filter(({ batch }) => batch > seen).flatMap(({ of }) => of));
}

export function overlaps(ranges: BatchRange[], [from, to]: BatchRange): boolean {
  return ranges.some(([first, last]) => Math.max(first, from) <= Math.min(last, to));
}

/** Returns the condition that a row is of one of these batches. Its literals let Iceberg pass over all other files. */
export function amongBatches(ranges: BatchRange[], relation?: string): string {
  const column = `${relation ? `${relation}.` : ''}${identifier(BATCH_COLUMN)}`;
  // A long chain of ORs is too deep for either engine, so short ranges are spelled out in one list.
  const isShort = ([first, last]: BatchRange): boolean => last - first < 16;
  const listed = ranges
    .filter(isShort)
    .flatMap(([first, last]) => Array.from({ length: last - first + 1 }, (_, index) => first + index));
  const conditions = [
    ...(listed.length > 0 ? [`${column} IN (${listed.join(', ')})`] : []),
    ...ranges.filter((range) => !isShort(range)).map(([first, last]) => `${column} BETWEEN ${first} AND ${last}`),
  ];
  return `(${conditions.join(' OR ') || 'false'})`;
}

import { COLUMNS_WITH_STATISTICS } from '../ports/catalog.js';
import { identifier } from '../sql/quote.js';
import { store, type Batch, type Shortcut } from './batch.js';

// A helper gets a tally column for each condition that is to be counted: 1 where it holds, and otherwise NULL. Iceberg's
// statistics of that column then give the count, which saves a statement.

export interface Tallied {
  /** This relation has the stored rows, and other columns besides. */
  table: string;
  /** Gives the count for each condition, and then the sum of each figure. */
  counts: Shortcut;
}

/** Stores a query's rows with their tallies. `figures` name columns of it that hold a number in one row at most. */
export async function storeTallied(
  batch: Batch,
  helper: string,
  sql: string,
  conditions: string[],
  figures: string[] = [],
): Promise<Tallied> {
  const wanted = [...conditions.map((condition) => `if(${condition}, 1)`), ...figures];
  const values = [...new Set(wanted)].filter((value) => value !== 'if(false, 1)');
  if (values.length > COLUMNS_WITH_STATISTICS)
    return { table: await store(batch, helper, sql), counts: () => Promise.resolve(undefined) };

  const names = values.map((_, index) => `__tally_${index}`);
  const items = values.map((value, index) => `${value} AS ${identifier(names[index]!)}`);
  return {
    table: await store(batch, helper, `SELECT ${[...items, '*'].join(', ')} FROM (${sql})`),
    async counts() {
      const sums = await batch.engine.sumsOf(helper, names);
      return sums && wanted.map((value) => sums[values.indexOf(value)] ?? 0);
    },
  };
}

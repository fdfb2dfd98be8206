import type { DuplicateRule } from '../pipeline/columns/flow-columns.js';
import { comparable, sameValues } from '../sql/comparing.js';
import { identifier } from '../sql/quote.js';
import { typedNull } from '../sql/storage.js';
import { BOOLEAN, type Field } from '../sql/types.js';
import { columnList } from './batch.js';

export const DUPLICATE = '"__duplicate"';

export interface Candidates {
  /** This stored table holds the batch's rows. */
  table: string;
  columns: Field[];
  /** These boolean columns are carried along too. */
  flags: string[];
  /** Only rows that meet this condition may be kept. The others use up no key. */
  eligible: string;
}

/**
 * Adds a column that marks duplicates: the rows whose key is in `seenIn` already, and within the batch all
 * but the first in the order of their values.
 */
export function markDuplicates(
  { table, columns, flags, eligible }: Candidates,
  { keys, within }: DuplicateRule,
  seenIn?: string,
): string {
  const carried = [columnList(columns), ...flags].join(', ');
  const needed = (name: string): boolean => name === within?.column || keys.some((key) => key.name === name);
  const seen = `SELECT ${[...columns.map(({ name, type }) => (needed(name) ? `t.${identifier(name)}` : typedNull(type))), ...flags.map(() => typedNull(BOOLEAN))].join(', ')}, true, false
    FROM ${seenIn} AS t JOIN (SELECT DISTINCT ${columnList(keys)} FROM ${table}) AS k ON ${sameValues(keys, 't', 'k')}`;
  const all = `SELECT ${carried}, ${eligible} AS "__eligible", true AS "__new" FROM ${table}${seenIn ? ` UNION ALL ${seen}` : ''}`;
  const perKey = `PARTITION BY "__eligible", ${comparable(keys).join(', ')}`;
  const values = comparable(columns.filter(({ name }) => !needed(name)));

  if (!within) {
    const repeats = `row_number() OVER (${perKey} ORDER BY ${['"__new"', ...values].join(', ')}) > 1`;
    return `SELECT ${carried}, ${DUPLICATE} FROM (SELECT *, "__eligible" AND ${repeats} AS ${DUPLICATE} FROM (${all})) WHERE "__new"`;
  }
  const time = `coalesce(${identifier(within.column)}, TIMESTAMP '1000-01-01 00:00:00.000000')`;
  const near = (other: string, sign: 1 | -1): string =>
    `coalesce(${time} ${sign > 0 ? '<=' : '>='} date_add('second', ${sign * within.delaySeconds}, ${other}), false)`;
  const nearestSeen = (pick: string, order: string): string =>
    `${pick}(if(NOT "__new", ${time})) OVER (${perKey} ORDER BY ${time} ${order}, "__new" ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW)`;
  const previous = `lag(${time}) OVER (${perKey}, "__seen" ORDER BY ${[time, ...values].join(', ')})`;
  return `SELECT ${carried}, "__eligible" AND ("__seen" OR ${near(previous, 1)}) AS ${DUPLICATE}
    FROM (SELECT *, ${near(nearestSeen('max', 'ASC'), 1)} OR ${near(nearestSeen('min', 'DESC'), -1)} AS "__seen" FROM (${all}))
    WHERE "__new"`;
}
